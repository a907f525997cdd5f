#include "lib/config/profile-functions.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "lib/config/profile-signals.h"
#include "lib/model/settings.h"
#include "protocol/twowire.h"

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

/* The words in the value of a key of [functions]. */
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
		return profile_require_pin(profile, argument, &function->pin, error);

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

int key_bus_address(const struct assignment *assignment, struct error *error)
{
	const int address = read_byte(assignment->value, 0x77, error);

	*(uint32_t *)assignment->field = (uint32_t)address;
	return MIN(address, 0);
}

int key_bus_rate(const struct assignment *assignment, struct error *error)
{
	double hz = 0;
	const int r =
		value_number(assignment->value, "Hz", 0, (double)assignment->key->max, &hz, error);

	if (r == 0)
		*(uint32_t *)assignment->field = (uint32_t)llround(hz);
	return r;
}

static bool register_fits_frames(enum frames frames, enum setting setting, unsigned command)
{
	if (setting == SETTING_OSD)
		return frames == FRAMES_TWO_WIRE && command == TWOWIRE_WINDOW_FLAGS;
	return frames != FRAMES_TWO_WIRE || (command >= TWOWIRE_DEMO && command < TWOWIRE_COMMANDS);
}

int profile_check_functions(const struct profile *profile, struct error *error)
{
	if (profile_signals(profile, SIGNAL_BUS) && !profile->bus.address)
		return error_set(error, -EINVAL,
				 "a module with a bus needs address in [bus]; add it");
	for (unsigned i = 0; i < SETTING_COUNT; i++) {
		const struct function *function = &profile->functions[i];

		if (function->by_register &&
		    !register_fits_frames(profile->bus.frames, i, function->command))
			return error_set(
				error, -EINVAL,
				"the register of %s does not fit the frames: two-wire has 0x00 for "
				"osd and 0x09-0x0d for the others, and plain has no osd",
				setting_table[i].key);
	}
	return 0;
}
