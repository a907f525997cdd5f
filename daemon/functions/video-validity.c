#include "daemon/functions/video-validity.h"

#include "daemon/functions/backoff.h"
#include "lib/model/modeline.h"

/* Missing video is reported only when it has had this long to appear. */
#define VIDEO_TIMEOUT_US (3 * SECOND)

bool video_validity_set_mode(struct video_validity *video, const struct video_mode *mode,
			     const struct error *absence)
{
	const bool replaced = mode && video->has_mode && !video_same_mode(mode, &video->mode);

	video->has_mode = mode != NULL;
	video->unread = !mode && !absence;
	if (mode)
		video->mode = *mode;
	else if (absence)
		video->absence = *absence;
	return replaced;
}

void video_validity_note_loss(struct video_validity *video, const struct fault_config *config,
			      int64_t now_us)
{
	struct video_backoff *backoff = &video->backoff;

	if (now_us >= backoff->relight_us + BACKOFF_RESET_US)
		backoff->losses = 0;
	backoff->relight_us = now_us + backoff_after(config, backoff->losses++);
}

void video_validity_set_backoff(struct video_validity *video, struct video_backoff backoff)
{
	video->backoff = backoff;
}

int64_t video_validity_await(struct video_validity *video, bool waiting, bool lit,
			     int64_t running_us, int64_t now_us)
{
	const int64_t overdue_us = running_us + VIDEO_TIMEOUT_US;

	video->overdue =
		waiting && !video->valid && (video->overdue || lit || now_us >= overdue_us);
	return waiting && !video->valid && !video->overdue ? overdue_us : NEVER;
}

struct video_status video_validity_status(const struct video_validity *video)
{
	return (struct video_status){ video->valid, video->overdue, video->problem.text,
				      video->has_mode ? &video->mode : NULL, video->backoff };
}

static bool check_connector(struct video_validity *video, const struct config *config, bool stereo,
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

	if (bad && !video->unlocked)
		video->unlocked_since_us = now_us;
	video->unlocked = bad;
	video->problem.text[0] = '\0';
	video->valid = check_connector(video, config, stereo, lit);
	if (!video->valid)
		return NEVER;
	if (!bad)
		return now_us < video->backoff.relight_us ? video->backoff.relight_us : NEVER;

	const int64_t debounced_us = video->unlocked_since_us + config->fault.debounce_us;
	if (was_valid && now_us < debounced_us)
		return debounced_us;
	video->valid = false;
	if (bad & config_video_switch(config))
		error_set(
			&video->problem, 0,
			"another program has switched the connector off; check the compositor, and "
			"turn its screen blanking off");
	else
		error_set(&video->problem, 0,
			  "%s says that the receiver is not locked; check the video source and the "
			  "cable",
			  config->profile.signals[__builtin_ctzll(bad)].name);
	return NEVER;
}
