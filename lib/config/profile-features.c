#include "lib/config/profile-features.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "lib/config/profile-file.h"
#include "lib/model/settings.h"

#define MAX_PIXELS 16384
#define MAX_RATE_HZ 1000

/* The two-wire frames have these commands; see protocol/twowire.h. */
#define TWO_WIRE_FIRST_SCALAR 0x09
#define TWO_WIRE_LAST 0x0d

static int read_byte(const char *text, unsigned long max, struct error *error)
{
	char *end = NULL;
	const unsigned long number = strtoul(text, &end, 16);

	if (strncasecmp(text, "0x", 2) != 0 || *end || number > max)
		return error_set(
			error, -EINVAL,
			"\"%.64s\" will not do; write it in hexadecimal, from 0x00 to 0x%02lx",
			text, max);
	return (int)number;
}

static int read_pin(const struct profile *profile, const char *name, signal_set *pin,
		    struct error *error)
{
	const int signal = profile_require_signal(profile, name, error);

	if (signal < 0)
		return signal;
	if (!(profile_signals(profile, SIGNAL_PIN) & ~profile_code_pins(profile) & BIT(signal)))
		return error_set(error, -EINVAL, "%s is no option pin of its own; name one", name);
	*pin = BIT(signal);
	return 0;
}

enum way {
	WAY_PIN,
	WAY_REGISTER,
	WAY_CODE,
	WAY_RESETS,
	WAY_DARK,
	WAY_FULL_DUTY,
};

static int read_way(struct profile *profile, struct function *function, char *text, uint64_t *ways,
		    struct error *error)
{
	const char *argument = value_split(text, " ");
	const int way = value_choice(
		text, WORDS("pin", "register", "code", "resets", "dark", "full-duty"), error);

	if (way < 0)
		return way;
	*ways |= BIT(way);
	if ((way == WAY_PIN || way == WAY_REGISTER) != (argument != NULL))
		return error_set(
			error, -EINVAL,
			"write \"pin NAME\" and \"register 0xNN\", and the other words alone");
	if (!argument)
		return 0;
	if (way == WAY_PIN)
		return read_pin(profile, argument, &function->pin, error);

	const int command = read_byte(argument, UINT8_MAX, error);
	function->command = (uint8_t)command;
	return MIN(command, 0);
}

static uint64_t possible_ways(enum setting setting)
{
	const uint64_t by_pin = BIT(WAY_PIN) | BIT(WAY_DARK) | BIT(WAY_FULL_DUTY);

	switch (setting) {
	case SETTING_POWER:
	case SETTING_BRIGHTNESS:
		return 0;
	case SETTING_OSD:
		return BIT(WAY_REGISTER);
	case SETTING_MEMC:
		return BIT(WAY_REGISTER) | BIT(WAY_CODE);
	case SETTING_BLANK:
	case SETTING_MEMC_DEMO:
		return BIT(WAY_REGISTER) | BIT(WAY_CODE) | by_pin;
	default:
		return BIT(WAY_REGISTER) | by_pin | (setting == SETTING_MODE ? BIT(WAY_RESETS) : 0);
	}
}

int key_function(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	const int setting = setting_find(assignment->name, error);
	char *list = assignment->value;
	uint64_t ways = 0;
	int r = MIN(setting, 0);

	for (char *item; r == 0 && (item = value_next(&list, ","));)
		r = read_way(profile, &profile->functions[setting], item, &ways, error);
	if (r < 0)
		return r;
	if (ways & ~possible_ways((enum setting)setting) ||
	    (ways & BIT(WAY_CODE) && !profile->code_pin_count))
		return error_set(error, -EINVAL,
				 "this setting cannot be made in that way; see paneld-profile(5)");

	struct function *function = &profile->functions[setting];
	function->by_register = ways & BIT(WAY_REGISTER);
	function->by_code = ways & BIT(WAY_CODE);
	function->resets = ways & BIT(WAY_RESETS);
	profile->reset_pins |= function->resets ? function->pin : 0;
	profile->dark_pins |= ways & BIT(WAY_DARK) ? function->pin : 0;
	profile->full_duty_pins |= ways & BIT(WAY_FULL_DUTY) ? function->pin : 0;
	return 0;
}

int key_address(const struct assignment *assignment, struct error *error)
{
	const int address = read_byte(assignment->value, 0x77, error);

	*(uint32_t *)assignment->field = (uint32_t)address;
	return MIN(address, 0);
}

int key_strap_pin(const struct assignment *assignment, struct error *error)
{
	return read_pin(assignment->target, assignment->value, assignment->field, error);
}

int key_span(const struct assignment *assignment, struct error *error)
{
	const struct key *key = assignment->key;
	double range[2] = { 0 };
	const int r = value_range(assignment->value, key->unit, 1, (double)key->max, range, error);

	*(struct span *)assignment->field = (struct span){ range[0], range[1] };
	return r;
}

/* Volts are kept as microvolts. */
int key_quantity(const struct assignment *assignment, struct error *error)
{
	const struct key *key = assignment->key;
	double number = 0;
	const int r =
		value_number(assignment->value, key->unit, 0, (double)key->max, &number, error);

	if (r == 0)
		*(uint32_t *)assignment->field =
			(uint32_t)llround(strcmp(key->unit, "V") == 0 ? number * 1e6 : number);
	return r;
}

static int read_pair(char *text, uint32_t *first, uint32_t *second, struct error *error)
{
	const char *rest = value_split(text, "x");
	double numbers[2] = { 0 };

	if (!rest || value_number(text, "", 1, MAX_PIXELS, &numbers[0], error) < 0 ||
	    value_number(rest, "", 1, MAX_PIXELS, &numbers[1], error) < 0)
		return error_set(error, -EINVAL, "write it as 1920x1080, each from 1 to %d",
				 MAX_PIXELS);
	*first = (uint32_t)numbers[0];
	*second = (uint32_t)numbers[1];
	return 0;
}

int key_active_area(const struct assignment *assignment, struct error *error)
{
	struct video_limits *video = &((struct profile *)assignment->field)->video;

	return read_pair(assignment->value, &video->width, &video->height, error);
}

int key_typical_totals(const struct assignment *assignment, struct error *error)
{
	struct video_limits *video = &((struct profile *)assignment->field)->video;

	return read_pair(assignment->value, &video->typical_horizontal, &video->typical_vertical,
			 error);
}

int key_frame_rates(const struct assignment *assignment, struct error *error)
{
	struct video_limits *video = &((struct profile *)assignment->field)->video;
	char *list = assignment->value;

	for (char *item; (item = value_next(&list, ","));) {
		double range[2] = { 0 };

		if (strcasecmp(item, "assumed") == 0) {
			video->rates_assumed = true;
			continue;
		}
		if (video->rate_count == VIDEO_MAX_RATE_BANDS)
			return error_set(error, -E2BIG, "give at most %d ranges",
					 VIDEO_MAX_RATE_BANDS);
		if (value_range(item, "Hz", 1, MAX_RATE_HZ, range, error) < 0)
			return -EINVAL;
		video->rates_hz[video->rate_count++] = (struct span){ range[0], range[1] };
	}
	return 0;
}

static int check_registers(const struct profile *profile, struct error *error)
{
	const bool two_wire = profile->bus.frames == FRAMES_TWO_WIRE;

	if (profile_signals(profile, SIGNAL_BUS) && !profile->bus.address)
		return error_set(error, -EINVAL,
				 "a module with a bus needs address in [bus]; add it");
	for (unsigned i = 0; i < SETTING_COUNT; i++) {
		const struct function *function = &profile->functions[i];
		const bool scalar = function->command >= TWO_WIRE_FIRST_SCALAR &&
				    function->command <= TWO_WIRE_LAST;

		if (function->by_register &&
		    (i == SETTING_OSD ? !two_wire || function->command != 0 : two_wire && !scalar))
			return error_set(
				error, -EINVAL,
				"the register of %s does not fit the frames: two-wire has 0x00 for "
				"osd and 0x09-0x0d for the others, and plain has no osd",
				setting_table[i].key);
	}
	return 0;
}

static bool video_is_whole(const struct video_limits *video)
{
	return video->pixels_per_clock && video->rate_count && video->clock_hz.max > 0 &&
	       video->typical_horizontal &&
	       video->horizontal_total.min * video->pixels_per_clock > video->width &&
	       video->vertical_total.min > video->height &&
	       (video->stereo_rate_hz.max == 0 || video->stereo_vertical_total.min > video->height);
}

int features_check(const struct profile *profile, struct error *error)
{
	const struct backlight *backlight = &profile->backlight;

	if (profile_signals(profile, SIGNAL_ANALOG) &&
	    (!profile_signals(profile, SIGNAL_PWM) || !backlight->analog_top_uv ||
	     backlight->analog_full_uv < backlight->analog_top_uv))
		return error_set(error, -EINVAL,
				 "an analog signal needs a pwm to stand in for, and in [backlight] "
				 "analog_top and an analog_full not below it; add them");
	if (profile->video.width && !video_is_whole(&profile->video))
		return error_set(error, -EINVAL,
				 "[video] needs pixels_per_clock, clock, frame_rate, "
				 "typical_total, and totals above the active area; complete it");
	return check_registers(profile, error);
}
