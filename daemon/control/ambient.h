/* From the light in the room to a brightness. */
#pragma once

#include "lib/model/policy-config.h"

struct ambient {
	int32_t brightness; /* 0 before the first reading */
	double level;       /* the smoothed logarithm of the light */
	int64_t fed_us;
};

/* The light has stayed at the smoothed level until this time. */
void ambient_skip(struct ambient *ambient, int64_t until_us);

/* Returns whether the smoothed level has reached the reading. */
bool ambient_feed(struct ambient *ambient, const struct light_config *config, double lux,
		  int64_t now_us);

/* Smoothed. */
double ambient_lux(const struct ambient *ambient);
