/* Whether the module is getting valid video, according to its receiver and the connector. */
#pragma once

#include "lib/model/config.h"

/* What a successor takes over. */
struct video_backoff {
	uint32_t losses;    /* while lit, each soon after the one before */
	int64_t relight_us; /* the backlight stays off until then */
};

/* Only video-validity.c uses the members. */
struct video_validity {
	/* The connector's, if the config names one. */
	bool unread; /* a lit panel stays lit meanwhile, and a dark one dark */
	bool has_mode;
	struct video_mode mode;
	struct error absence; /* why there is no mode */

	bool unlocked; /* a link pin is bad */
	int64_t unlocked_since_us;

	bool valid;
	struct error problem; /* why it is not */
	bool overdue;         /* the backlight has waited for it too long */
	struct video_backoff backoff;
};

struct video_status {
	bool valid, overdue;
	const char *problem;
	const struct video_mode *mode; /* the connector's, or NULL */
	struct video_backoff backoff;
};

/* The mode, or NULL and the reason. With neither, it has not been read. Returns whether one mode
 * has replaced another. */
bool video_validity_set_mode(struct video_validity *video, const struct video_mode *mode,
			     const struct error *absence);

/* `bad` are the link pins that read so, and a watched connector that is off. Returns when
 * to call again. */
int64_t video_validity_update(struct video_validity *video, const struct config *config,
			      signal_set bad, bool stereo, bool lit, int64_t now_us);

/* Each loss of video costs a lamp start, so the pause after it doubles, as after a fault. */
void video_validity_note_loss(struct video_validity *video, const struct fault_config *config,
			      int64_t now_us);
void video_validity_set_backoff(struct video_validity *video, struct video_backoff backoff);

/*
 * Says whether the backlight is waiting for video, with the module running since running_us.
 * Returns when the wait becomes overdue, or NEVER.
 */
int64_t video_validity_await(struct video_validity *video, bool waiting, bool lit,
			     int64_t running_us, int64_t now_us);

struct video_status video_validity_status(const struct video_validity *video);
