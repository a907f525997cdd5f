/* Video modes, and a module's limits on them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

#define VIDEO_MAX_RATE_BANDS 4
#define VIDEO_MAX_PROBLEMS 8

struct span {
	double min, max;
};

/* The clock and the horizontal total are per port, as datasheets give them. */
struct video_limits {
	uint32_t width, height; /* 0 if the profile gives no limits */
	uint32_t pixels_per_clock;
	struct span clock_hz, horizontal_total, vertical_total;
	uint32_t typical_horizontal, typical_vertical;
	struct span rates_hz[VIDEO_MAX_RATE_BANDS];
	unsigned rate_count;
	bool rates_assumed;
	struct span stereo_rate_hz, stereo_vertical_total; /* zero without 3D */
};

struct video_axis {
	uint32_t active, sync_start, sync_end, total;
};

struct video_mode {
	uint32_t clock_khz;
	struct video_axis horizontal, vertical;
	bool progressive;
};

struct video_problems {
	char texts[VIDEO_MAX_PROBLEMS][160];
	unsigned count;
};

double video_frame_rate(const struct video_mode *mode);

bool video_same_mode(const struct video_mode *a, const struct video_mode *b);

/* Lists each limit that the mode violates. Returns true if there is none. */
bool video_check(const struct video_limits *limits, const struct video_mode *mode, bool stereo,
		 struct video_problems *problems);

/* The legal mode for a frame rate that is nearest to the typical totals; or -EINVAL. */
int video_propose(const struct video_limits *limits, double rate_hz, bool stereo,
		  struct video_mode *mode, struct error *error);
