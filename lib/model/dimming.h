/* From brightness to duty, and from duty to the analogue voltage. */
#pragma once

#include "lib/model/config.h"

#define BRIGHTNESS_MIN 1
#define BRIGHTNESS_MAX 100

struct duty_range {
	uint32_t min, max;
};

/* The duties that brightness covers: the legal ones, unless the config narrows them. */
struct duty_range dimming_range(const struct backlight *backlight);

/* Strictly rising, from the dimmest duty of that range that is lit to the brightest. */
uint32_t dimming_duty(const struct backlight *backlight, enum curve curve, double brightness);

/* The brightness whose duty is nearest to this one. */
int32_t dimming_brightness(const struct backlight *backlight, enum curve curve, uint32_t duty);

/*
 * The analogue input's voltage for a duty, in microvolts. It is never in the band that is skipped.
 */
uint32_t dimming_voltage(const struct backlight *backlight, uint32_t duty);
