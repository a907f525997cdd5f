#include "cli/verify/pwm-decoder.h"

#include <math.h>

#define NS_PER_US 1000
#define NS_PER_S 1e9

/* A level that outlasts so many of the longest periods is 0 % or 100 %. */
#define STEADY_PERIODS 4

/* A controller that takes a new duty at once can split one period in two. */
#define ODD_PERIODS_FORGIVEN 2

/* A smaller change of duty is jitter. */
#define DUTY_JITTER 0.002

void carrier_init(struct carrier *carrier, struct audit *audit, unsigned signal)
{
	const struct backlight *backlight = &audit->profile->backlight;
	const uint32_t usual_hz = MAX(backlight->frequency_hz, 1);
	const uint32_t lowest_hz =
		backlight->min_frequency_hz ? backlight->min_frequency_hz : usual_hz;

	*carrier = (struct carrier){
		.audit = audit,
		.signal = signal,
		.longest_ns = (int64_t)ceil(NS_PER_S / lowest_hz),
		.period_ns = (int64_t)ceil(NS_PER_S / usual_hz),
		.duty = -1,
	};
}

static int64_t steady_ns(const struct carrier *carrier)
{
	return STEADY_PERIODS * carrier->longest_ns;
}

/* "pwm on" is the latest: it waits for two periods, of two levels each. */
int64_t carrier_delay_ns(const struct carrier *carrier)
{
	return 5 * steady_ns(carrier);
}

static void post(struct carrier *carrier, enum change_kind kind, int64_t at_ns, int64_t before_ns,
		 int64_t after_ns)
{
	audit_post(carrier->audit, &(struct change){
					   .at_us = at_ns / NS_PER_US,
					   .before_us = (before_ns + NS_PER_US - 1) / NS_PER_US,
					   .after_us = (after_ns + NS_PER_US - 1) / NS_PER_US,
					   .signal = carrier->signal,
					   .kind = kind,
				   });
}

static void set_first_state(struct carrier *carrier, bool running)
{
	post(carrier, running ? CHANGE_STARTS_HIGH : CHANGE_STARTS_LOW, carrier->begin_ns, 0, 0);
	carrier->known = true;
	carrier->running = running;
	carrier->announced = running;
}

/* The first pulse comes up to a period after the controller is enabled. */
static void announce(struct carrier *carrier)
{
	if (!carrier->announced)
		post(carrier, CHANGE_RISE, carrier->on_ns, carrier->period_ns, 0);
	carrier->announced = true;
}

/* A controller takes a new duty at once, or when its period ends. */
static void note_duty(struct carrier *carrier, int64_t at_ns, double duty, double doubt)
{
	announce(carrier);
	audit_note_duty(carrier->audit, at_ns / NS_PER_US, duty, doubt);
	if (carrier->duty < 0) {
		carrier->duty = duty;
	} else if (fabs(duty - carrier->duty) > DUTY_JITTER + 2 * doubt) {
		post(carrier, CHANGE_DUTY, at_ns, carrier->period_ns, carrier->period_ns);
		carrier->duty = duty;
	}
}

static void note_period(struct carrier *carrier, int64_t period_ns)
{
	const double period = (double)period_ns;
	const double sample = (double)carrier->audit->sample_ns;
	const double hz = NS_PER_S / period;
	/* Towards the legal range, a fast carrier's period is longer and a slow one's shorter. */
	const double other = period_ns > carrier->longest_ns ? period - sample : period + sample;
	const double doubt_hz = fabs(NS_PER_S / MAX(other, 1) - hz);
	const bool legal = finding_allows(&carrier->audit->frequency, hz, doubt_hz);

	carrier->odd_run = legal ? 0 : MIN(carrier->odd_run, ODD_PERIODS_FORGIVEN) + 1;
	if (legal)
		carrier->period_ns = period_ns;
	if (legal || carrier->odd_run > ODD_PERIODS_FORGIVEN)
		finding_note(&carrier->audit->frequency, carrier->rise_ns / NS_PER_US, hz,
			     doubt_hz);
	note_duty(carrier, carrier->rise_ns, (double)(carrier->fall_ns - carrier->rise_ns) / period,
		  sample / period);
}

static double usual_doubt(const struct carrier *carrier)
{
	return (double)carrier->audit->sample_ns / (double)carrier->period_ns;
}

/* It was disabled at some time in the period of its last pulse. */
static void stop(struct carrier *carrier)
{
	const int64_t pulse_ns = MIN(carrier->fall_ns - carrier->rise_ns, carrier->period_ns);

	announce(carrier);
	post(carrier, CHANGE_FALL, carrier->fall_ns, pulse_ns, carrier->period_ns - pulse_ns);
	carrier->running = false;
	carrier->steady = false;
	carrier->duty = -1;
}

void carrier_advance(struct carrier *carrier, int64_t now_ns)
{
	const int64_t first_rise_ns =
		MIN(carrier->longest_ns + carrier->audit->sample_ns, steady_ns(carrier));

	if (carrier->begun && !carrier->known && now_ns - carrier->begin_ns > first_rise_ns)
		set_first_state(carrier, false);
	if (!carrier->running)
		return;
	if (!carrier->high && now_ns - carrier->fall_ns > steady_ns(carrier)) {
		stop(carrier);
	} else if (carrier->high && !carrier->steady &&
		   now_ns - carrier->rise_ns > steady_ns(carrier)) {
		carrier->steady = true;
		note_duty(carrier, carrier->rise_ns, 1, usual_doubt(carrier));
	}
}

/* The period is not known yet, so the first gap is judged only if no legal period can hold it. */
static void leave_full_duty(struct carrier *carrier, int64_t now_ns)
{
	const int64_t gap_ns = now_ns - carrier->fall_ns;

	if (gap_ns > carrier->longest_ns + carrier->audit->sample_ns)
		audit_note_duty(carrier->audit, carrier->fall_ns / NS_PER_US, 0, 0);
	if ((double)gap_ns / (double)carrier->period_ns > DUTY_JITTER + 2 * usual_doubt(carrier)) {
		post(carrier, CHANGE_DUTY, carrier->fall_ns, carrier->period_ns, 0);
		carrier->duty = MAX(1 - (double)gap_ns / (double)carrier->period_ns, 0);
	}
}

static void rise(struct carrier *carrier, int64_t now_ns)
{
	const bool continues = carrier->running;

	if (!carrier->known) {
		set_first_state(carrier, true);
	} else if (!continues) {
		carrier->running = true;
		carrier->announced = false;
		carrier->on_ns = now_ns;
	} else if (carrier->steady) {
		leave_full_duty(carrier, now_ns);
	} else if (carrier->whole && now_ns > carrier->rise_ns) {
		note_period(carrier, now_ns - carrier->rise_ns);
	}
	carrier->whole = continues;
	carrier->steady = false;
	carrier->rise_ns = now_ns;
}

void carrier_set_level(struct carrier *carrier, int64_t now_ns, bool high)
{
	if (!carrier->begun)
		carrier->begin_ns = now_ns;
	carrier->begun = true;
	if (high && !carrier->high)
		rise(carrier, now_ns);
	else if (!high && carrier->high)
		carrier->fall_ns = now_ns;
	carrier->high = high;
}

void carrier_set_duty(struct carrier *carrier, int64_t now_ns, double duty)
{
	if (carrier->duty < 0)
		post(carrier, duty > 0 ? CHANGE_STARTS_HIGH : CHANGE_STARTS_LOW, now_ns, 0, 0);
	else if (carrier->duty > 0)
		post(carrier, duty > 0 ? CHANGE_DUTY : CHANGE_FALL, now_ns, 0, 0);
	else if (duty > 0)
		post(carrier, CHANGE_RISE, now_ns, 0, 0);
	if (duty > 0)
		audit_note_duty(carrier->audit, now_ns / NS_PER_US, duty, 1.0 / DUTY_FULL);
	carrier->duty = duty;
}

void carrier_finish(struct carrier *carrier)
{
	if (carrier->running)
		announce(carrier);
}
