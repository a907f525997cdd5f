#include "protocol/video-json.h"

#include <errno.h>
#include <math.h>

#include "lib/model/modeline.h"

static json_t *describe(const struct video_limits *limits, const struct video_mode *mode,
			bool stereo)
{
	struct video_problems problems;
	const bool ok = video_check(limits, mode, stereo, &problems);
	json_t *texts = json_array();
	char modeline[160];
	char node[512];

	for (unsigned i = 0; i < problems.count; i++)
		json_array_append_new(texts, json_string(problems.texts[i]));
	modeline_write(mode, modeline, sizeof(modeline));
	modeline_write_node(mode, node, sizeof(node));
	return json_pack("{s:b,s:o,s:f,s:s?,s:s?}", "ok", ok, "problems", texts, "frame_rate",
			 round(video_frame_rate(mode) * 100) / 100, "modeline",
			 ok ? modeline : NULL, "panel_timing", ok ? node : NULL);
}

int video_report(const struct profile *profile, const char *modeline, double rate_hz, bool stereo,
		 json_t **report, struct error *error)
{
	struct video_mode mode;

	if (!profile->video.width)
		return error_set(error, -ENOTSUP,
				 "the profile of %s gives no video limits; add its [video]",
				 profile->model);
	if (stereo && profile->video.stereo_rate_hz.max == 0)
		return error_set(error, -ENOTSUP, "%s has no 3D; check the mode for 2D",
				 profile->model);

	const int r = modeline ? modeline_parse(modeline, &mode, error)
			       : video_propose(&profile->video, rate_hz, stereo, &mode, error);
	if (r < 0)
		return r;
	*report = describe(&profile->video, &mode, stereo);
	return *report ? 0 : error_set(error, -ENOMEM, "out of memory");
}
