/* The random blows that storms are made of. */
#pragma once

#include "tests/unit/support/bench.h"

enum weather {
	CALM,      /* commands and restarts: the end must come as soon as the facts allow */
	WILD,      /* also faults, failing calls and late wake-ups */
	PARTIAL,   /* the same, with some lines external */
	FUNCTIONS, /* the same, with every setting, video loss and bus faults */
	CONTROL,   /* the wild one, with staggers, long fades, heat, a schedule, reloads and video
		      loss */
	WEATHER_COUNT,
};

struct storm {
	struct bench bench;
	uint64_t random;
	const struct video_mode *modes; /* two legal ones, for the connector */
};

int roll(struct storm *storm, int sides);
int64_t roll_duration(struct storm *storm);

/* Power, brightness, time and what the weather adds. */
void blow(struct storm *storm, enum weather weather);

/* Another setting, auto blanking, the bus or the video. */
void blow_function(struct storm *storm);

/* A stagger, a long fade, heat, the clock, a reload or the video. */
void blow_control(struct storm *storm);
