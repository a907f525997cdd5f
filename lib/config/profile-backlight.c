#include "lib/config/profile-backlight.h"

#include <errno.h>
#include <math.h>

int key_frequency_range(const struct assignment *assignment, struct error *error)
{
	struct backlight *backlight = assignment->field;
	double range[2] = { 0 };
	const int r =
		value_range(assignment->value, "Hz", 1, BACKLIGHT_MAX_FREQUENCY_HZ, range, error);

	if (r < 0)
		return r;
	backlight->min_frequency_hz = (uint32_t)ceil(range[0]);
	backlight->max_frequency_hz = (uint32_t)range[1];
	return 0;
}

int key_frequency(const struct assignment *assignment, struct error *error)
{
	struct backlight *backlight = assignment->field;
	double hz = 0;
	const int r = value_number(assignment->value, "Hz", backlight->min_frequency_hz,
				   backlight->max_frequency_hz, &hz, error);

	if (r == 0)
		backlight->frequency_hz = (uint32_t)lround(hz);
	return r;
}

int key_duty_range(const struct assignment *assignment, struct error *error)
{
	struct backlight *backlight = assignment->field;
	const double percent = DUTY_FULL / 100.0;
	double range[2] = { 0 };
	const int r = value_range(assignment->value, "%", backlight->min_duty / percent,
				  backlight->max_duty / percent, range, error);

	if (r < 0)
		return r;
	if (range[1] < fmax(range[0], 1) + 1)
		return error_set(
			error, -ERANGE,
			"the range leaves nothing to dim; write it in percent, as in 20%%..100%%");
	backlight->min_duty = (uint32_t)lround(range[0] * percent);
	backlight->max_duty = (uint32_t)lround(range[1] * percent);
	return 0;
}

int key_volts(const struct assignment *assignment, struct error *error)
{
	double volts = 0;
	const int r = value_number(assignment->value, "V", 0, (double)assignment->key->max, &volts,
				   error);

	if (r == 0)
		*(uint32_t *)assignment->field = (uint32_t)llround(volts * 1e6);
	return r;
}

int profile_check_backlight(const struct profile *profile, struct error *error)
{
	const struct backlight *backlight = &profile->backlight;

	if (profile_signals(profile, SIGNAL_PWM) && !backlight->frequency_hz)
		return error_set(error, -EINVAL,
				 "a module with a PWM needs frequency in [backlight]; add it");
	if (profile_signals(profile, SIGNAL_ANALOG) &&
	    (!profile_signals(profile, SIGNAL_PWM) || !backlight->analog_top_uv ||
	     backlight->analog_full_uv < backlight->analog_top_uv))
		return error_set(error, -EINVAL,
				 "an analog signal needs a pwm to stand in for, and in [backlight] "
				 "analog_top and an analog_full not below it; add them");
	return 0;
}
