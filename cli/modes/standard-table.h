/* The timings of CTA-861, of VESA's DMT, and of the EDID's established timings. */
#pragma once

#include "lib/model/video.h"

/* A number is 0 if the mode has none. An interlaced mode has the lines of the whole frame. */
struct standard_mode {
	uint8_t vic;
	uint8_t established; /* the place of its bit, from 1; timings III follow I and II */
	uint16_t code;       /* as a standard timing */
	struct video_mode mode;
};

extern const struct standard_mode standard_table[];
extern const size_t standard_table_count;
