#include "daemon/functions/functions.h"

#include "lib/sequencer/route.h"

/* Between the bands around 50 Hz and 60 Hz. */
#define SLOW_RATE_BELOW_HZ 55

void functions_effective_settings(const struct config *config, const struct settings *wanted,
				  struct settings *effective)
{
	const setting_set offered = settings_offered(config);
	const struct change change = { .given = offered, .settings = *wanted };

	settings_init(effective);
	settings_apply(effective, &change);
	/* A board that sets the level but not the mode must have strapped video mode. */
	if (!(offered & BIT(SETTING_MODE)))
		effective->values[SETTING_MODE] = MODE_VIDEO;
}

void functions_adopt(struct functions *functions, const struct config *config,
		     const struct settings *wanted, signal_set high, bool writes_pending)
{
	const struct profile *profile = &config->profile;
	const bool running = route_height(profile, high) >= profile->standby_steps;
	struct settings settings;

	functions_effective_settings(config, wanted, &settings);
	memc_pins_adopt(&functions->memc_pins, profile, high, &settings);
	registers_assume(&functions->registers, config, running ? &settings : NULL);
	/* One that is partly powered may have been on its way down, and still hold any value. */
	if (running ? writes_pending : high != 0) {
		memc_pins_resend_level(&functions->memc_pins);
		registers_resend_unreadable(&functions->registers, config);
	}
}

static signal_set with(signal_set pins, signal_set mask, bool high)
{
	return (pins & ~mask) | (high ? mask : 0);
}

/* All pins low is a code only if they were low while the module ran. */
static bool shows_code(const struct profile *profile, const struct history *history)
{
	const int64_t *last_us = history->last_us;
	const int64_t stopped_us =
		last_us[event_edge(profile->steps[profile->standby_steps - 1], false)];

	return history->high & profile_code_pins(profile) ||
	       (last_us[EVENT_CODE] < stopped_us &&
		last_us[event_edge(profile->steps[0], true)] < stopped_us);
}

static void choose_pins(const struct functions *functions, const struct config *config,
			const struct settings *settings, const struct history *history,
			const struct video_mode *mode, struct target *target)
{
	const struct profile *profile = &config->profile;
	const signal_set high = history->high;
	const signal_set code = profile_code_pins(profile);
	const bool running = route_height(profile, high) > profile->pin_steps;
	struct settings coded = *settings;
	signal_set pins = profile_default_pins(profile);

	for (unsigned i = 0; i < SETTING_COUNT; i++)
		pins = with(pins, profile->functions[i].pin, settings->values[i] != 0);
	if (mode)
		pins = with(pins, profile->straps[STRAP_50HZ],
			    video_frame_rate(mode) < SLOW_RATE_BELOW_HZ);
	else if (config->video.connector[0] && running)
		pins = with(pins, profile->straps[STRAP_50HZ], high & profile->straps[STRAP_50HZ]);

	coded.values[SETTING_BLANK] &= profile->functions[SETTING_BLANK].by_code;
	coded.values[SETTING_MEMC_DEMO] &= profile->functions[SETTING_MEMC_DEMO].by_code;
	pins = (pins & ~code) | memc_pins_next(&functions->memc_pins, profile, high, &coded,
					       running, &target->code_events);
	/*
	 * Another code would have to wait for this one's hold time, and a running maximum cannot.
	 */
	if (!running && history->running_maximums && shows_code(profile, history))
		pins = (pins & ~code) | (high & code);
	target->pins = pins & config->wiring.wired;
}

bool functions_fill_target(const struct functions *functions, const struct config *config,
			   const struct settings *wanted, const struct history *history,
			   const struct video_mode *mode, struct target *target)
{
	struct settings settings;
	bool matching = false;

	functions_effective_settings(config, wanted, &settings);
	target->transfer = registers_next(&functions->registers, config, &settings, &matching);
	choose_pins(functions, config, &settings, history, mode, target);
	return matching;
}

void functions_record(struct functions *functions, const struct config *config,
		      const struct history *history, const struct action *action)
{
	const bool powers_up = action->events & BIT(event_edge(config->profile.steps[0], true));

	memc_pins_record(&functions->memc_pins, &config->profile, history, action);
	if (action->events & BIT(EVENT_CODE))
		registers_resend_level(&functions->registers);
	if (powers_up || action->events & BIT(EVENT_RESET))
		registers_forget(&functions->registers, config, powers_up);
}

bool functions_record_transfer(struct functions *functions, const struct config *config,
			       const struct action *action, uint32_t value, const char *failure)
{
	return registers_record(&functions->registers, config, action, value, failure);
}

void functions_auto_blank(struct functions *functions, const struct settings *wanted)
{
	memc_pins_auto_blank(&functions->memc_pins, wanted);
}

bool functions_bus_given_up(const struct functions *functions)
{
	return registers_given_up(&functions->registers);
}

const char *functions_bus_problem(const struct functions *functions)
{
	return registers_problem(&functions->registers);
}

void functions_retry_bus(struct functions *functions)
{
	registers_retry(&functions->registers);
}
