#include "daemon/functions/video-validity.h"

#include "daemon/panel/fault.h"
#include "lib/model/modeline.h"

void video_validity_note_loss(struct video_validity *video, const struct fault_config *config,
			      int64_t now_us)
{
	if (now_us >= video->relight_us + FAULT_FORGIVEN_US)
		video->losses = 0;
	video->relight_us = now_us + fault_backoff(config, video->losses++);
}

static bool judge_connector(struct video_validity *video, const struct config *config, bool stereo,
			    bool lit)
{
	struct video_problems problems;
	char name[48];

	if (!config->video.connector[0])
		return true;
	if (video->unread) {
		error_set(&video->problem, 0, "the connector has not been read yet");
		return lit;
	}
	if (!video->has_mode) {
		video->problem = video->absence;
		return false;
	}
	if (video_check(&config->profile.video, &video->mode, stereo, &problems))
		return true;
	modeline_name(&video->mode, name, sizeof(name));
	error_set(&video->problem, 0,
		  "in the mode %s %s; \"panelctl check-mode\" can propose a legal one", name,
		  problems.texts[0]);
	return false;
}

int64_t video_validity_update(struct video_validity *video, const struct config *config,
			      signal_set bad, bool stereo, bool lit, int64_t now_us)
{
	const bool was_valid = video->valid;

	video->unlocked_since_us = bad ? MIN(video->unlocked_since_us, now_us) : NEVER;
	video->problem.text[0] = '\0';
	video->valid = judge_connector(video, config, stereo, lit);
	if (!bad || !video->valid)
		return NEVER;

	const int64_t believed_us = video->unlocked_since_us + config->fault.debounce_us;
	if (was_valid && now_us < believed_us)
		return believed_us;
	video->valid = false;
	error_set(&video->problem, 0,
		  "%s says that the receiver is not locked; check the video source and the cable",
		  config->profile.signals[__builtin_ctzll(bad)].name);
	return NEVER;
}
