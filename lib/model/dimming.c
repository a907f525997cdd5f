#include "lib/model/dimming.h"

#include <math.h>

/* A shorter pulse may be lost in the driver's rise time, and leave the screen dark. */
#define DIMMEST_LIT_DUTY (DUTY_FULL / 100)

#define FADE_TICK_US (20 * MILLISECOND)
#define FADE_MAX_TICKS 500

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

void fade_begin(struct fade *fade, double from, int64_t duration_us)
{
	*fade = (struct fade){
		.from = from, .brightness = from, .duration_us = duration_us, .start_us = NEVER
	};
}

int64_t fade_advance(struct fade *fade, double to, int64_t free_us, int64_t now_us)
{
	if (fade->duration_us > 0 && fade->start_us == NEVER) {
		if (now_us < free_us)
			return free_us;
		fade->start_us = now_us;
	}
	if (fade->duration_us == 0 || now_us - fade->start_us >= fade->duration_us) {
		fade_begin(fade, to, 0);
		return NEVER;
	}

	const int64_t tick_us = MAX(FADE_TICK_US, fade->duration_us / FADE_MAX_TICKS);
	const int64_t elapsed_us = (now_us - fade->start_us) / tick_us * tick_us;

	fade->brightness =
		fade->from + (to - fade->from) * (double)elapsed_us / (double)fade->duration_us;
	return fade->start_us + MIN(elapsed_us + tick_us, fade->duration_us);
}
