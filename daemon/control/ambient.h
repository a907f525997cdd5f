/* From the light in the room to a brightness. */
#pragma once

#include "lib/model/policy-config.h"

struct ambient {
	int32_t brightness; /* 0 before the first reading */
	double level;       /* the smoothed logarithm of the light */
	int64_t fed_us;
};

void ambient_feed(struct ambient *ambient, const struct light_config *config, double lux,
		  int64_t now_us);

/* Smoothed. */
double ambient_lux(const struct ambient *ambient);
