/* Turns volts into a logic level, with hysteresis. An edge is dated where it passed the threshold.
 */
#pragma once

#include "cli/verify/levels.h"

/* Zero at first. */
struct comparator {
	bool begun, high;
	bool beyond;  /* the last value was past the threshold, but within the hysteresis */
	bool pending; /* an edge may have started; if so, it will be dated at first_ns or later */
	int64_t first_ns, last_ns; /* when noise first and last took it past the threshold */
};

/* Returns true for the first value and for an edge, and then sets the time. */
bool comparator_add(struct comparator *comparator, const struct levels *levels, double value,
		    int64_t *at_ns);
