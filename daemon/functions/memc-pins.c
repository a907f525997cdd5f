#include "daemon/functions/memc-pins.h"

/* The pins, most significant first. */
enum code {
	CODE_UNBLANK,
	CODE_BLINK,
	CODE_BLANK,
	CODE_DEMO,
	CODE_STRONG,
	CODE_MEDIUM,
	CODE_WEAK,
	CODE_OFF,
};

static enum code code_of(const struct profile *profile, signal_set high)
{
	unsigned code = 0;

	for (unsigned i = 0; i < profile->code_pin_count; i++)
		code = code << 1 | (unsigned)(high >> profile->code_pins[i] & 1);
	return (enum code)code;
}

static signal_set pins_of(const struct profile *profile, enum code code)
{
	signal_set pins = 0;

	for (unsigned i = 0; i < profile->code_pin_count; i++)
		if (code >> (profile->code_pin_count - 1 - i) & 1)
			pins |= BIT(profile->code_pins[i]);
	return pins;
}

/* A level that only the bus can express gets the nearest that the pins have. */
static enum code level_code(int32_t level)
{
	if (level == MEMC_OFF)
		return CODE_OFF;
	if (level <= (MEMC_WEAK + MEMC_MEDIUM) / 2)
		return CODE_WEAK;
	return level <= (MEMC_MEDIUM + MEMC_STRONG) / 2 ? CODE_MEDIUM : CODE_STRONG;
}

/* A level has no effect in graphic mode, so there the pins keep the one that they have. */
static enum code wanted_level(const struct profile *profile, const struct settings *settings,
			      enum code present)
{
	const bool sent = profile->functions[SETTING_MEMC].by_code &&
			  settings->values[SETTING_MODE] == MODE_VIDEO;

	return sent ? level_code(settings->values[SETTING_MEMC]) : present;
}

static enum code default_code(const struct profile *profile)
{
	return code_of(profile, profile_default_pins(profile));
}

void memc_pins_adopt(struct memc_pins *memc, const struct profile *profile, signal_set high,
		     const struct settings *settings)
{
	const enum code code = code_of(profile, high);

	memc->level = (uint8_t)(code >= CODE_STRONG
					? code
					: wanted_level(profile, settings, default_code(profile)));
	memc->level_taken = code >= CODE_DEMO;
	memc->blink = false;
}

static enum code next_command(const struct memc_pins *memc, const struct profile *profile,
			      const struct settings *settings, enum code code)
{
	const enum code level = wanted_level(profile, settings, memc->level);
	const bool level_due = settings->values[SETTING_MODE] == MODE_VIDEO &&
			       (level != memc->level || !memc->level_taken);

	if (settings->values[SETTING_BLANK])
		return CODE_BLANK;
	/*
	 * Blanking ends only through its own code, and the brief one is a toggle of the last pin.
	 */
	if (code == CODE_BLANK || code == CODE_BLINK)
		return CODE_UNBLANK;
	if (memc->blink)
		return code == CODE_UNBLANK ? CODE_BLINK : CODE_UNBLANK;
	/* Pins that show the level already can send it only by leaving it first. */
	if (level_due && profile->functions[SETTING_MEMC].by_code)
		return code == level ? CODE_UNBLANK : level;
	return settings->values[SETTING_MEMC_DEMO] ? CODE_DEMO : level;
}

signal_set memc_pins_next(const struct memc_pins *memc, const struct profile *profile,
			  signal_set high, const struct settings *settings, bool running,
			  event_set *events)
{
	enum code code = wanted_level(profile, settings, default_code(profile));

	/* A blanking that has begun is ended by a command, once the module runs. */
	if (running)
		code = next_command(memc, profile, settings, code_of(profile, high));
	else if (settings->values[SETTING_BLANK] || code_of(profile, high) == CODE_BLANK)
		code = CODE_BLANK;
	*events = BIT(EVENT_COMMAND) | (code == CODE_BLINK ? BIT(EVENT_AUTO_BLANK) : 0);
	return pins_of(profile, code);
}

void memc_pins_record(struct memc_pins *memc, const struct profile *profile,
		      const struct history *history, const struct action *action)
{
	const enum code code = code_of(profile, history->high);

	if (action->events & BIT(EVENT_RESET))
		memc->level_taken = false;
	if (!(history->high & BIT(profile->steps[0])))
		*memc = (struct memc_pins){ .level = (uint8_t)default_code(profile) };
	if (!(action->events & BIT(EVENT_CODE)) || history->code_pins_left)
		return;
	if (code >= CODE_STRONG) {
		memc->level = (uint8_t)code;
		memc->level_taken = true;
	}
	if (code == CODE_BLINK || code == CODE_BLANK)
		memc->blink = false;
}

void memc_pins_resend_level(struct memc_pins *memc)
{
	memc->level_taken = false;
}

void memc_pins_auto_blank(struct memc_pins *memc, const struct settings *settings)
{
	memc->blink = !settings->values[SETTING_BLANK];
}
