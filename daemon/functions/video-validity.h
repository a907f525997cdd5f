/* Whether the module is getting valid video, by what its receiver and the connector say. */
#pragma once

#include "lib/model/config.h"

/* Missing video is worth a word only when it has had this long to appear. */
#define VIDEO_TIMEOUT_US (3 * SECOND)

struct video_validity {
	/* The connector's, if the config names one. */
	bool unread; /* a lit panel stays lit meanwhile, and a dark one dark */
	bool has_mode;
	struct video_mode mode;
	struct error absence; /* why there is no mode */

	int64_t unlocked_since_us; /* NEVER while the link pins are good */

	bool valid;
	struct error problem; /* why it is not */
	bool overdue;         /* the light is wanted, and waits for it in vain */

	uint32_t losses;    /* under the light, each soon after the one before */
	int64_t relight_us; /* the backlight stays off until then */
};

/* Each loss of video costs a lamp start, so the pause after it doubles, as after a fault. */
void video_validity_note_loss(struct video_validity *video, const struct fault_config *config,
			      int64_t now_us);

/* Sets `valid` and `problem`. `bad` are the link pins that read so. Returns when to look again. */
int64_t video_validity_update(struct video_validity *video, const struct config *config,
			      signal_set bad, bool stereo, bool lit, int64_t now_us);
