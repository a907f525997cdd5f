/* Finds a channel's low and high level, and the threshold between them, from all its values. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct levels {
	bool analog; /* it has values other than 0 and 1; only then is the rest set */
	bool moves;  /* it has two levels; otherwise low and high are the same */
	bool threshold_given;
	bool clipped;     /* a value is beyond the instrument's range */
	double dwell_ns;  /* how long it is at the level that it has for the shorter time */
	double low, high; /* volts */
	double noise;     /* the median distance of a value from its level */
	double threshold;
	double hysteresis; /* a level changes when the value passes the threshold by this much */
};

struct level_finder;

struct level_finder *level_finder_new(void);
void level_finder_free(struct level_finder *finder);
void level_finder_add(struct level_finder *finder, int64_t at_ns, double value);

/* The threshold is NAN unless the user gives one. */
struct levels level_finder_finish(struct level_finder *finder, int64_t end_ns, double threshold);
