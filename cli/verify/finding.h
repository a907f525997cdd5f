/* The worst measurement of one limit in a capture. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define FINDING_KEPT_BREACHES 8

struct breach {
	int64_t at_us;
	double value;
};

struct finding {
	double min, max; /* max may be INFINITY */
	uint64_t count;  /* 0: not seen */
	bool failed;

	/* The worst measurement: the failure, or else the pass, with the least margin. */
	int64_t at_us;
	double value;
	double margin;      /* negative beyond a limit */
	double uncertainty; /* how much larger the true margin may be */

	uint64_t breach_count;
	struct breach breaches[FINDING_KEPT_BREACHES]; /* the first ones */
};

/* A value fails only if it is beyond a limit by at least its uncertainty. */
bool finding_allows(const struct finding *finding, double value, double uncertainty);
void finding_note(struct finding *finding, int64_t at_us, double value, double uncertainty);

/* For a limit that applies only to this measurement. */
void finding_note_margin(struct finding *finding, int64_t at_us, double value, double margin,
			 double uncertainty);

/* For a check that has no value; it keeps the first failure. */
void finding_note_verdict(struct finding *finding, int64_t at_us, bool passed);
