/* Measures how long a channel's edges take between 10 % and 90 %, against one limit. */
#pragma once

#include "cli/verify/finding.h"
#include "cli/verify/levels.h"
#include "lib/model/profile.h"

/* A limit is judged if it is at least this many samples long. */
#define EDGE_METER_SAMPLES 10

struct edge_meter {
	struct finding finding;   /* in microseconds */
	int64_t coarse_sample_ns; /* of an edge that could not be judged; else 0 */
	bool unsettled;           /* an edge could not be judged, since a level is too brief */

	double from, swing; /* volts; the swing of a fall is negative */
	double noise;       /* in parts of the swing */
	double dwell_ns;
	int64_t sample_ns;
	bool begun, under_way;
	bool same_times; /* within the edge: the file's times are rounded */
	int64_t last_ns;
	double last_part;
	double start_ns;                         /* between two samples */
	int64_t outer_start_ns;                  /* the first of those */
	int64_t first_middle_ns, last_middle_ns; /* samples far from both levels; -1 if none */
	int64_t longest_step_ns;
};

void edge_meter_init(struct edge_meter *meter, const struct edge_limit *limit,
		     const struct levels *levels, int64_t sample_ns);

/* The value is NAN in a gap. */
void edge_meter_add(struct edge_meter *meter, int64_t at_ns, double value);
