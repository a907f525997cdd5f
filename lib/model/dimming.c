#include "lib/model/dimming.h"

#include <math.h>

/* A shorter pulse may be lost in the driver's rise time, and leave the screen dark. */
#define DIMMEST_LIT_DUTY (DUTY_FULL / 100)

struct duty_range dimming_range(const struct backlight *backlight)
{
	if (backlight->narrowed_max_duty)
		return (struct duty_range){ backlight->narrowed_min_duty,
					    backlight->narrowed_max_duty };
	return (struct duty_range){ backlight->min_duty, backlight->max_duty };
}

/* CIE lightness, less its offset and scale, is the cube root of luminance from 0.9 % up. */
uint32_t dimming_duty(const struct backlight *backlight, enum curve curve, double brightness)
{
	const struct duty_range range = dimming_range(backlight);
	const double high = range.max;
	const double low = fmin(fmax(range.min, DIMMEST_LIT_DUTY), high);
	const double share = (brightness - BRIGHTNESS_MIN) / (BRIGHTNESS_MAX - BRIGHTNESS_MIN);
	const double duty = curve == CURVE_LINEAR
				    ? low + (high - low) * share
				    : pow(cbrt(low) + (cbrt(high) - cbrt(low)) * share, 3);

	return (uint32_t)lround(fmin(fmax(duty, low), high));
}

int32_t dimming_brightness(const struct backlight *backlight, enum curve curve, uint32_t duty)
{
	int32_t brightness = BRIGHTNESS_MIN;

	while (brightness < BRIGHTNESS_MAX &&
	       dimming_duty(backlight, curve, brightness + 0.5) < duty)
		brightness++;
	return brightness;
}

uint32_t dimming_voltage(const struct backlight *backlight, uint32_t duty)
{
	const uint32_t floor_duty = backlight->analog_floor_duty;

	if (duty >= DUTY_FULL)
		return backlight->analog_full_uv;
	if (duty <= floor_duty)
		return 0;
	return (uint32_t)((uint64_t)backlight->analog_top_uv * (duty - floor_duty) /
			  (DUTY_FULL - floor_duty));
}
