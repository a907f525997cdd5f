/* Finds the PWM's events, frequency and duty in the level of its wire. Times are nanoseconds. */
#pragma once

#include "cli/verify/rule-checker.h"

struct carrier {
	struct audit *audit; /* which gets all that is found */
	unsigned signal;
	int64_t longest_ns; /* legal period */
	int64_t period_ns;  /* the last legal one, or at first the profile's */

	bool begun, known; /* the wire has a level; it is known whether the PWM ran at first */
	bool high, running;
	bool steady;      /* high for so long that it is 100 % */
	bool announced;   /* "pwm on" was posted, which waits for a period to be measured */
	bool whole;       /* the present period is not the first, which may be cut short */
	unsigned odd_run; /* periods in a row that were not legal */
	int64_t begin_ns, on_ns, rise_ns, fall_ns;
	double duty; /* as of the last change; negative until it is measured */
};

void carrier_init(struct carrier *carrier, struct audit *audit, unsigned signal);

/* Lets time pass. Whatever lies further back than carrier_delay_ns has then been posted. */
void carrier_advance(struct carrier *carrier, int64_t now_ns);
int64_t carrier_delay_ns(const struct carrier *carrier);

/* After carrier_advance to the same time. */
void carrier_set_level(struct carrier *carrier, int64_t now_ns, bool high);

/* For a record that has the duty in place of the carrier. */
void carrier_set_duty(struct carrier *carrier, int64_t now_ns, double duty);

void carrier_finish(struct carrier *carrier);
