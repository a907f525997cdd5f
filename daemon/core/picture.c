#include "core/picture.h"

#include "core/fault.h"
#include "core/modeline.h"

bool picture_is_watched(const struct config *config)
{
	return config->video.connector[0] || config_has(config, SIGNAL_LINK);
}

void picture_note_loss(struct picture *picture, const struct fault_config *config, int64_t now_us)
{
	if (now_us >= picture->relight_us + FAULT_FORGIVEN_US)
		picture->losses = 0;
	picture->relight_us = now_us + fault_backoff(config, picture->losses++);
}

static bool judge_connector(struct picture *picture, const struct config *config, bool stereo,
			    bool lit)
{
	struct video_problems problems;
	char name[48];

	if (!config->video.connector[0])
		return true;
	if (picture->unread) {
		error_set(&picture->problem, 0, "the connector has not been read yet");
		return lit;
	}
	if (!picture->has_mode) {
		picture->problem = picture->absence;
		return false;
	}
	if (video_check(&config->profile.video, &picture->mode, stereo, &problems))
		return true;
	modeline_name(&picture->mode, name, sizeof(name));
	error_set(&picture->problem, 0,
		  "in the mode %s %s; \"panelctl check-mode\" can propose a legal one", name,
		  problems.texts[0]);
	return false;
}

int64_t picture_judge(struct picture *picture, const struct config *config, signal_set bad,
		      bool stereo, bool lit, int64_t now_us)
{
	const bool was_valid = picture->valid;

	picture->unlocked_since_us = bad ? MIN(picture->unlocked_since_us, now_us) : NEVER;
	picture->problem.text[0] = '\0';
	picture->valid = judge_connector(picture, config, stereo, lit);
	if (!bad || !picture->valid)
		return NEVER;

	const int64_t believed_us = picture->unlocked_since_us + config->fault.debounce_us;
	if (was_valid && now_us < believed_us)
		return believed_us;
	picture->valid = false;
	error_set(&picture->problem, 0,
		  "%s says that the receiver is not locked; check the video source and the cable",
		  config->profile.signals[__builtin_ctzll(bad)].name);
	return NEVER;
}
