#include "lib/model/settings.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "lib/model/dimming.h"

#define BRIGHTNESS_WORD_STEP 10 /* for INCREASE and DECREASE */

#define CHOICES(...) ((const struct choice[]){ __VA_ARGS__, { NULL, 0 } })

const struct setting_info setting_table[SETTING_COUNT] = {
	[SETTING_POWER] = {
		.key = "power",
		.title = "Power",
		.summary = "standby keeps logic and video on, and the backlight off",
		.type = TYPE_CHOICE,
		.choices = CHOICES({ "on", POWER_ON }, { "standby", POWER_STANDBY }, { "off", POWER_OFF }),
		.initial = POWER_OFF,
	},
	[SETTING_BRIGHTNESS] = {
		.key = "brightness",
		.title = "Brightness",
		.summary = "spread over the legal duty range; 1 is lit",
		.type = TYPE_INTEGER,
		.min = BRIGHTNESS_MIN,
		.max = BRIGHTNESS_MAX,
		.initial = BRIGHTNESS_MAX,
	},
	[SETTING_MODE] = {
		.key = "mode",
		.title = "Picture mode",
		.summary = "graphic turns motion compensation off; a change resets the module",
		.type = TYPE_CHOICE,
		.choices = CHOICES({ "video", MODE_VIDEO }, { "graphic", MODE_GRAPHIC }),
		.initial = MODE_GRAPHIC,
	},
	[SETTING_BLANK] = {
		.key = "blank",
		.title = "Blank",
		.summary = "a black picture, with the backlight on",
		.type = TYPE_BOOLEAN,
		.initial = false,
	},
	[SETTING_ROTATE] = {
		.key = "rotate",
		.title = "Rotation",
		.summary = "in degrees",
		.type = TYPE_NUMBER_CHOICE,
		.choices = CHOICES({ "0", 0 }, { "180", 180 }),
	},
	[SETTING_MEMC] = {
		.key = "memc",
		.title = "Motion compensation",
		.summary = "takes effect in video mode; numbers need I2C",
		.type = TYPE_CHOICE,
		.choices = CHOICES({ "off", MEMC_OFF }, { "weak", MEMC_WEAK }, { "medium", MEMC_MEDIUM }, { "strong", MEMC_STRONG }),
		.max = MEMC_MAX,
		.initial = MEMC_MEDIUM,
	},
	[SETTING_MEMC_DEMO] = {
		.key = "memc_demo",
		.title = "Motion demo",
		.summary = "motion compensation on the left half only",
		.type = TYPE_BOOLEAN,
		.initial = false,
	},
	[SETTING_LOCAL_DIMMING] = {
		.key = "local_dimming",
		.title = "Local dimming",
		.summary = "a change turns the backlight off for a moment",
		.type = TYPE_BOOLEAN,
		.initial = true,
	},
	[SETTING_LOCAL_DIMMING_DEMO] = {
		.key = "local_dimming_demo",
		.title = "Local dimming demo",
		.summary = "local dimming on the right half only",
		.type = TYPE_BOOLEAN,
		.initial = false,
	},
	[SETTING_SCANNING] = {
		.key = "scanning",
		.title = "Scanning backlight",
		.summary = "less motion blur",
		.type = TYPE_BOOLEAN,
		.initial = false,
	},
	[SETTING_STEREO] = {
		.key = "stereo",
		.title = "3D",
		.summary = "3d holds the backlight at full brightness",
		.type = TYPE_CHOICE,
		.choices = CHOICES({ "2d", 0 }, { "3d", 1 }),
	},
	[SETTING_OSD] = {
		.key = "osd",
		.title = "Protected windows",
		.summary = "areas that motion compensation leaves alone",
		.type = TYPE_WINDOWS,
	},
};

int setting_find(const char *key, struct error *error)
{
	struct spelling guess = { .word = key };

	for (int i = 0; i < SETTING_COUNT; i++) {
		if (strcmp(key, setting_table[i].key) == 0)
			return i;
		spelling_offer(&guess, setting_table[i].key);
	}
	return error_set(error, -ENOENT, "there is no setting \"%.64s\"; %s", key,
			 spelling_advice(&guess));
}

static bool has_range(const struct setting_info *info)
{
	return info->max > info->min;
}

void setting_describe(enum setting setting, char *buffer, size_t size)
{
	const struct setting_info *info = &setting_table[setting];

	buffer[0] = '\0';
	if (info->type == TYPE_BOOLEAN)
		text_copy(buffer, size, "true, false");
	if (info->type == TYPE_WINDOWS)
		text_append(buffer, size,
			    "up to %d of {\"left\",\"top\",\"right\",\"bottom\"}, x 0-%d, y 0-%d",
			    OSD_WINDOWS, OSD_MAX_X, OSD_MAX_Y);
	for (const struct choice *choice = info->choices; choice && choice->name; choice++)
		text_list(buffer, size, choice->name);
	if (has_range(info))
		text_append(buffer, size, "%s%d-%d", buffer[0] ? ", " : "", info->min, info->max);
}

const char *setting_value_name(enum setting setting, int32_t value)
{
	for (const struct choice *choice = setting_table[setting].choices; choice && choice->name;
	     choice++)
		if (choice->value == value)
			return choice->name;
	return NULL;
}

int change_add(struct change *change, enum setting setting, int32_t value)
{
	change->given |= BIT(setting);
	change->settings.values[setting] = value;
	return 0;
}

int setting_refuse(enum setting setting, const char *given, struct error *error)
{
	char takes[128];

	setting_describe(setting, takes, sizeof(takes));
	return error_set(error, -EINVAL, "%s cannot be %.64s; it takes %s",
			 setting_table[setting].key, given, takes);
}

int change_add_number(struct change *change, enum setting setting, double number,
		      struct error *error)
{
	const struct setting_info *info = &setting_table[setting];
	char given[32] = "";

	/* Sliders send fractions, which are rounded. A setting with names needs a whole number. */
	if (has_range(info) && number >= info->min && number <= info->max &&
	    (info->type == TYPE_INTEGER || number == floor(number)))
		return change_add(change, setting, (int32_t)lround(number));
	for (const struct choice *choice = info->choices;
	     info->type == TYPE_NUMBER_CHOICE && choice->name; choice++)
		if (number == choice->value)
			return change_add(change, setting, choice->value);
	text_append(given, sizeof(given), "%g", number);
	return setting_refuse(setting, given, error);
}

bool change_add_step(struct change *change, const char *text)
{
	const char *unit = "";
	double step = 0;

	if (strcasecmp(text, "increase") == 0)
		step = BRIGHTNESS_WORD_STEP;
	else if (strcasecmp(text, "decrease") == 0)
		step = -BRIGHTNESS_WORD_STEP;
	else if ((text[0] != '+' && text[0] != '-') || !text_to_number(text, &step, &unit) ||
		 (*unit && strcmp(unit, "%") != 0))
		return false;
	change_add(change, SETTING_BRIGHTNESS, BRIGHTNESS_MIN);
	change->steps_brightness = true;
	change->brightness_step =
		(int32_t)lround(fmax(fmin(step, BRIGHTNESS_MAX), -BRIGHTNESS_MAX));
	return true;
}

void change_resolve(struct change *change, const struct settings *present)
{
	const int32_t stepped = present->values[SETTING_BRIGHTNESS] + change->brightness_step;

	if (change->toggles_power)
		change_add(change, SETTING_POWER,
			   present->values[SETTING_POWER] == POWER_ON ? POWER_OFF : POWER_ON);
	if (change->steps_brightness)
		change_add(change, SETTING_BRIGHTNESS,
			   MAX(MIN(stepped, BRIGHTNESS_MAX), BRIGHTNESS_MIN));
	change->toggles_power = change->steps_brightness = false;
}

int change_add_name(struct change *change, enum setting setting, const char *name,
		    struct error *error)
{
	char given[72] = "";

	if (setting == SETTING_BRIGHTNESS && change_add_step(change, name))
		return 0;
	if (setting == SETTING_POWER && strcasecmp(name, "toggle") == 0) {
		change->toggles_power = true;
		return change_add(change, setting, POWER_ON);
	}
	for (const struct choice *choice = setting_table[setting].choices; choice && choice->name;
	     choice++)
		if (strcasecmp(name, choice->name) == 0)
			return change_add(change, setting, choice->value);
	text_append(given, sizeof(given), "\"%.48s\"", name);
	return setting_refuse(setting, given, error);
}

int change_add_text(struct change *change, enum setting setting, const char *text,
		    struct error *error)
{
	const char *unit = NULL;
	double number = 0;
	bool on = false;

	if (setting_table[setting].type == TYPE_BOOLEAN && text_to_bool(text, &on))
		return change_add(change, setting, on);
	if (setting == SETTING_POWER && text_to_bool(text, &on))
		return change_add(change, setting, on ? POWER_ON : POWER_OFF);
	if (setting == SETTING_BRIGHTNESS && change_add_step(change, text))
		return 0;
	if (text_to_number(text, &number, &unit) &&
	    (!*unit || (setting == SETTING_BRIGHTNESS && strcmp(unit, "%") == 0)))
		return change_add_number(change, setting, number, error);
	return change_add_name(change, setting, text, error);
}

void settings_init(struct settings *settings)
{
	*settings = (struct settings){ 0 };
	for (unsigned i = 0; i < SETTING_COUNT; i++)
		settings->values[i] = setting_table[i].initial;
}

void settings_apply(struct settings *settings, const struct change *change)
{
	FOR_EACH_BIT(i, change->given)
		settings->values[i] = change->settings.values[i];
	if (change->given & BIT(SETTING_OSD))
		memcpy(settings->windows, change->settings.windows, sizeof(settings->windows));
}

setting_set settings_differing(const struct settings *a, const struct settings *b)
{
	setting_set differing = 0;

	for (unsigned i = 0; i < SETTING_COUNT; i++)
		if (a->values[i] != b->values[i])
			differing |= BIT(i);
	if (memcmp(a->windows, b->windows, sizeof(a->windows)) != 0)
		differing |= BIT(SETTING_OSD);
	return differing;
}

setting_set settings_offered(const struct config *config)
{
	const struct profile *profile = &config->profile;
	const signal_set wired = config->wiring.wired;
	const bool bus = config_has(config, SIGNAL_BUS);
	const bool code = wired & profile_code_pins(profile);
	setting_set offered = BIT(SETTING_POWER);

	if (config_has(config, SIGNAL_PWM) || config_has(config, SIGNAL_ANALOG))
		offered |= BIT(SETTING_BRIGHTNESS);
	for (unsigned i = 0; i < SETTING_COUNT; i++) {
		const struct function *function = &profile->functions[i];

		if (function->pin & wired || (function->by_code && code) ||
		    (function->by_register && bus))
			offered |= BIT(i);
	}
	return offered;
}

bool setting_takes_numbers(const struct config *config, enum setting setting)
{
	const struct setting_info *info = &setting_table[setting];

	return has_range(info) &&
	       (!info->choices ||
		(config->profile.functions[setting].by_register && config_has(config, SIGNAL_BUS)));
}
