/* The worst that a capture showed of one limit. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct finding {
	double min, max; /* max may be INFINITY */
	uint64_t count;  /* 0: not seen */
	bool failed;

	/* The worst measurement: the failure, or else the pass, with the least margin. */
	int64_t at_us;
	double value;
	double margin; /* negative beyond a limit */
	double doubt;  /* how much better the truth may be */
};

/* A value fails only if it is beyond a limit by all of its doubt. */
bool finding_allows(const struct finding *finding, double value, double doubt);
void finding_note(struct finding *finding, int64_t at_us, double value, double doubt);

/* For a limit that binds only this measurement. */
void finding_note_margin(struct finding *finding, int64_t at_us, double value, double margin,
			 double doubt);

/* For what has no value; it keeps the first failure. */
void finding_note_verdict(struct finding *finding, int64_t at_us, bool passed);
