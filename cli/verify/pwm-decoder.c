#include "cli/verify/pwm-decoder.h"

#include <math.h>
#include <stdlib.h>

#define NS_PER_US 1000
#define NS_PER_S 1e9

/* A level that lasts longer than this many of the longest periods is 0 % or 100 %. */
#define STEADY_PERIODS 4

/* A controller that takes a new duty at once can split one period in two. */
#define ILLEGAL_PERIODS_IGNORED 2

/* Coarse samples can miss the pulses of this many periods in a row. */
#define COARSE_STEADY_SAMPLES 24

/* A slower carrier cannot be told from a backlight that is switched on and off. */
#define SLOWEST_PERIOD_NS (500 * MILLISECOND * NS_PER_US)

/* The mean of this many periods gives the frequency far more exactly than one period does. */
#define RUN_PERIODS 32

/* A smaller change of duty is jitter. */
#define DUTY_JITTER 0.002

void pwm_decoder_init(struct pwm_decoder *decoder, struct rule_checker *checker, unsigned signal)
{
	const struct backlight *backlight = &checker->profile->backlight;
	const uint32_t usual_hz = MAX(backlight->frequency_hz, 1);
	const uint32_t lowest_hz =
		backlight->min_frequency_hz ? backlight->min_frequency_hz : usual_hz;

	*decoder = (struct pwm_decoder){
		.checker = checker,
		.signal = signal,
		.longest_ns = (int64_t)ceil(NS_PER_S / lowest_hz),
		.period_ns = (int64_t)ceil(NS_PER_S / usual_hz),
		.coarse = (double)checker->sample_ns * PWM_SAMPLES_PER_PERIOD > NS_PER_S / usual_hz,
		.duty = -1,
	};
}

static int64_t steady_ns(const struct pwm_decoder *decoder)
{
	const int64_t periods_ns = STEADY_PERIODS * decoder->longest_ns;

	if (!decoder->coarse)
		return periods_ns;
	return MAX(periods_ns,
		   MIN(decoder->checker->sample_ns, SLOWEST_PERIOD_NS / COARSE_STEADY_SAMPLES) *
			   COARSE_STEADY_SAMPLES);
}

/* "pwm on" is recognised latest: it needs two periods, of two levels each. */
int64_t pwm_decoder_delay_ns(const struct pwm_decoder *decoder)
{
	return 5 * steady_ns(decoder);
}

static void post(struct pwm_decoder *decoder, enum change_kind kind, int64_t at_ns,
		 int64_t before_ns, int64_t after_ns)
{
	rule_checker_post(decoder->checker,
			  &(struct signal_change){
				  .at_us = at_ns / NS_PER_US,
				  .before_us = (before_ns + NS_PER_US - 1) / NS_PER_US,
				  .after_us = (after_ns + NS_PER_US - 1) / NS_PER_US,
				  .signal = decoder->signal,
				  .kind = kind,
			  });
}

static void set_first_state(struct pwm_decoder *decoder, bool running)
{
	post(decoder, running ? CHANGE_STARTS_HIGH : CHANGE_STARTS_LOW, decoder->begin_ns, 0, 0);
	decoder->known = true;
	decoder->running = running;
	decoder->on_posted = running;
}

/* The first pulse comes up to a period after the controller is enabled. */
static void post_on(struct pwm_decoder *decoder)
{
	if (!decoder->on_posted)
		post(decoder, CHANGE_RISE, decoder->on_ns, decoder->period_ns, 0);
	decoder->on_posted = true;
}

/* A controller takes a new duty at once, or when its period ends. */
static void note_duty(struct pwm_decoder *decoder, int64_t at_ns, double duty, double uncertainty)
{
	post_on(decoder);
	if (decoder->coarse)
		return;
	rule_checker_note_duty(decoder->checker, at_ns / NS_PER_US, duty, uncertainty);
	if (decoder->duty < 0) {
		decoder->duty = duty;
	} else if (fabs(duty - decoder->duty) > DUTY_JITTER + 2 * uncertainty) {
		post(decoder, CHANGE_DUTY, at_ns, decoder->period_ns, decoder->period_ns);
		decoder->duty = duty;
	}
}

static void note_frequency(struct pwm_decoder *decoder, int64_t period_ns)
{
	const double period = (double)period_ns;
	const double sample = (double)decoder->checker->sample_ns;
	const double hz = NS_PER_S / period;
	/* The period, moved by one sample towards the legal range. */
	const double other = period_ns > decoder->longest_ns ? period - sample : period + sample;
	const double uncertainty_hz = fabs(NS_PER_S / MAX(other, 1) - hz);
	const bool legal = finding_allows(&decoder->checker->frequency, hz, uncertainty_hz);

	decoder->illegal_periods =
		legal ? 0 : MIN(decoder->illegal_periods, ILLEGAL_PERIODS_IGNORED) + 1;
	if (legal)
		decoder->period_ns = period_ns;
	if (legal || decoder->illegal_periods > ILLEGAL_PERIODS_IGNORED)
		finding_note(&decoder->checker->frequency, decoder->rise_ns / NS_PER_US, hz,
			     uncertainty_hz);
}

static void note_mean_frequency(struct pwm_decoder *decoder, int64_t period_ns)
{
	struct finding *frequency = &decoder->checker->frequency;
	const int64_t error_ns = 2 * decoder->checker->sample_ns;

	if (decoder->run_periods > 0 &&
	    llabs(period_ns - decoder->run_ns / decoder->run_periods) >= error_ns)
		decoder->run_ns = decoder->run_periods = 0;
	decoder->run_ns += period_ns;
	if (++decoder->run_periods < RUN_PERIODS)
		return;

	const double hz = NS_PER_S * RUN_PERIODS / (double)decoder->run_ns;
	const double uncertainty_hz = hz * (double)error_ns / (double)decoder->run_ns;

	if (!finding_allows(frequency, hz, uncertainty_hz))
		finding_note(frequency, decoder->rise_ns / NS_PER_US, hz, uncertainty_hz);
	decoder->run_ns = decoder->run_periods = 0;
}

/* With two samples in a legal period, a legal carrier cannot seem both high and low for longer. */
static bool shows_frequency(const struct pwm_decoder *decoder, int64_t period_ns)
{
	const int64_t high_ns = decoder->fall_ns - decoder->rise_ns;
	const int64_t sample_ns = decoder->checker->sample_ns;

	return !decoder->coarse ||
	       (2 * (double)sample_ns * decoder->checker->frequency.max <= NS_PER_S &&
		MIN(high_ns, period_ns - high_ns) > decoder->longest_ns + sample_ns);
}

/* With coarse samples, the distance between pulses only tells how uncertain an event is. */
static void note_period(struct pwm_decoder *decoder, int64_t period_ns)
{
	if (shows_frequency(decoder, period_ns))
		note_frequency(decoder, period_ns);
	if (decoder->coarse)
		decoder->period_ns = MAX(decoder->period_ns, period_ns);
	else
		note_mean_frequency(decoder, period_ns);
	note_duty(decoder, decoder->rise_ns,
		  (double)(decoder->fall_ns - decoder->rise_ns) / (double)period_ns,
		  (double)decoder->checker->sample_ns / (double)period_ns);
}

/* In a carrier that is far too slow, a level lasts as long as 0 % or 100 % do. */
static void note_slow_period(struct pwm_decoder *decoder, int64_t period_ns)
{
	if (period_ns > SLOWEST_PERIOD_NS)
		decoder->illegal_periods = 0;
	else if (shows_frequency(decoder, period_ns))
		note_frequency(decoder, period_ns);
}

static double usual_uncertainty(const struct pwm_decoder *decoder)
{
	return (double)decoder->checker->sample_ns / (double)decoder->period_ns;
}

/* It was disabled at some time in the period of its last pulse. */
static void stop(struct pwm_decoder *decoder)
{
	const int64_t pulse_ns = MIN(decoder->fall_ns - decoder->rise_ns, decoder->period_ns);

	post_on(decoder);
	post(decoder, CHANGE_FALL, decoder->fall_ns, pulse_ns, decoder->period_ns - pulse_ns);
	decoder->running = false;
	decoder->steady = false;
	decoder->duty = -1;
}

void pwm_decoder_advance(struct pwm_decoder *decoder, int64_t now_ns)
{
	const int64_t first_rise_ns =
		decoder->coarse ? steady_ns(decoder)
				: MIN(decoder->longest_ns + decoder->checker->sample_ns,
				      steady_ns(decoder));

	if (decoder->begun && !decoder->known && now_ns - decoder->begin_ns > first_rise_ns)
		set_first_state(decoder, false);
	if (!decoder->running)
		return;
	if (!decoder->high && now_ns - decoder->fall_ns > steady_ns(decoder)) {
		stop(decoder);
	} else if (decoder->high && !decoder->steady &&
		   now_ns - decoder->rise_ns > steady_ns(decoder)) {
		decoder->steady = true;
		note_duty(decoder, decoder->rise_ns, 1, usual_uncertainty(decoder));
	}
}

/* The period is not known yet, so only a gap longer than any legal period is checked. */
static void leave_full_duty(struct pwm_decoder *decoder, int64_t now_ns)
{
	const int64_t gap_ns = now_ns - decoder->fall_ns;

	if (decoder->coarse)
		return;
	if (gap_ns > decoder->longest_ns + decoder->checker->sample_ns)
		rule_checker_note_duty(decoder->checker, decoder->fall_ns / NS_PER_US, 0, 0);
	if ((double)gap_ns / (double)decoder->period_ns >
	    DUTY_JITTER + 2 * usual_uncertainty(decoder)) {
		post(decoder, CHANGE_DUTY, decoder->fall_ns, decoder->period_ns, 0);
		decoder->duty = MAX(1 - (double)gap_ns / (double)decoder->period_ns, 0);
	}
}

static void rise(struct pwm_decoder *decoder, int64_t now_ns)
{
	const bool continues = decoder->running;

	if (decoder->rise_ns > 0 && (!continues || decoder->steady))
		note_slow_period(decoder, now_ns - decoder->rise_ns);
	if (!decoder->known) {
		set_first_state(decoder, true);
	} else if (!continues) {
		decoder->running = true;
		decoder->on_posted = false;
		decoder->on_ns = now_ns;
	} else if (decoder->steady) {
		leave_full_duty(decoder, now_ns);
	} else if (decoder->whole && now_ns > decoder->rise_ns) {
		note_period(decoder, now_ns - decoder->rise_ns);
	}
	decoder->whole = continues;
	decoder->steady = false;
	decoder->rise_ns = now_ns;
}

void pwm_decoder_set_level(struct pwm_decoder *decoder, int64_t now_ns, bool high)
{
	if (!decoder->begun)
		decoder->begin_ns = now_ns;
	decoder->begun = true;
	if (high && !decoder->high)
		rise(decoder, now_ns);
	else if (!high && decoder->high)
		decoder->fall_ns = now_ns;
	decoder->high = high;
}

void pwm_decoder_set_duty(struct pwm_decoder *decoder, int64_t now_ns, double duty)
{
	if (decoder->duty < 0)
		post(decoder, duty > 0 ? CHANGE_STARTS_HIGH : CHANGE_STARTS_LOW, now_ns, 0, 0);
	else if (decoder->duty > 0)
		post(decoder, duty > 0 ? CHANGE_DUTY : CHANGE_FALL, now_ns, 0, 0);
	else if (duty > 0)
		post(decoder, CHANGE_RISE, now_ns, 0, 0);
	if (duty > 0)
		rule_checker_note_duty(decoder->checker, now_ns / NS_PER_US, duty, 1.0 / DUTY_FULL);
	decoder->duty = duty;
}

void pwm_decoder_finish(struct pwm_decoder *decoder)
{
	if (decoder->running)
		post_on(decoder);
	pwm_decoder_init(decoder, decoder->checker, decoder->signal);
}
