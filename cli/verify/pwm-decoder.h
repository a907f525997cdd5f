/* Finds the PWM's events, frequency and duty from the levels of its channel. Times are in ns. */
#pragma once

#include "cli/verify/rule-checker.h"

/* The frequency and the duty are judged if a period has at least this many samples. */
#define PWM_SAMPLES_PER_PERIOD 5

struct pwm_decoder {
	struct rule_checker *checker; /* which gets all that is found */
	unsigned signal;
	int64_t longest_ns; /* legal period */
	int64_t period_ns;  /* the last legal one, or at first the profile's */

	bool coarse; /* a pulse may fall between two samples, so nothing is measured */

	bool begun, known; /* a level was read; the PWM's first state is known */
	bool high, running;
	bool steady;              /* high for so long that it is 100 % */
	bool on_posted;           /* "pwm on" was posted, which waits for a period to be measured */
	bool whole;               /* the present period is not the first, which may be cut short */
	unsigned illegal_periods; /* periods in a row that were not legal */
	unsigned run_periods;     /* periods in a row that are alike */
	int64_t run_ns;           /* their sum */
	int64_t begin_ns, on_ns, rise_ns, fall_ns;
	double duty; /* as of the last change; negative until it is measured */
};

/* The checker must know the length of a sample. */
void pwm_decoder_init(struct pwm_decoder *decoder, struct rule_checker *checker, unsigned signal);

/* Advances the time. All changes older than pwm_decoder_delay_ns have then been posted. */
void pwm_decoder_advance(struct pwm_decoder *decoder, int64_t now_ns);
int64_t pwm_decoder_delay_ns(const struct pwm_decoder *decoder);

/* After pwm_decoder_advance to the same time. */
void pwm_decoder_set_level(struct pwm_decoder *decoder, int64_t now_ns, bool high);

/* For a capture that has the duty in place of the waveform. */
void pwm_decoder_set_duty(struct pwm_decoder *decoder, int64_t now_ns, double duty);

/* At the end of the capture, or at a gap. A level after that is a first level again. */
void pwm_decoder_finish(struct pwm_decoder *decoder);
