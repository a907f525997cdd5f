#include "daemon/panel/target.h"

#include "lib/sequencer/route.h"

/* Between the bands around 50 Hz and 60 Hz. */
#define SLOW_RATE_BELOW_HZ 55

void target_settings(const struct panel *panel, struct settings *settings)
{
	const setting_set offered = settings_offered(panel->config);
	const struct change change = { .given = offered, .settings = panel->settings };

	settings_init(settings);
	settings_apply(settings, &change);
	/* A board that sets the level but not the mode must have strapped video mode. */
	if (!(offered & BIT(SETTING_MODE)))
		settings->values[SETTING_MODE] = MODE_VIDEO;
}

static signal_set with(signal_set pins, signal_set mask, bool high)
{
	return (pins & ~mask) | (high ? mask : 0);
}

/* All pins low is a code only if they stood so while the module ran. */
static bool shows_code(const struct profile *profile, const struct history *history)
{
	const int64_t *last_us = history->last_us;
	const int64_t stopped_us =
		last_us[event_edge(profile->steps[profile->standby_steps - 1], false)];

	return history->high & profile_code_pins(profile) ||
	       (last_us[EVENT_CODE] < stopped_us &&
		last_us[event_edge(profile->steps[0], true)] < stopped_us);
}

static void choose_pins(const struct panel *panel, const struct settings *settings,
			struct target *target)
{
	const struct profile *profile = &panel->config->profile;
	const signal_set high = panel->history.high;
	const signal_set code = profile_code_pins(profile);
	const bool running = route_height(profile, high) > profile->pin_steps;
	struct settings coded = *settings;
	signal_set pins = profile_default_pins(profile);

	for (unsigned i = 0; i < SETTING_COUNT; i++)
		pins = with(pins, profile->functions[i].pin, settings->values[i] != 0);
	if (panel->video.has_mode)
		pins = with(pins, profile->straps[STRAP_50HZ],
			    video_frame_rate(&panel->video.mode) < SLOW_RATE_BELOW_HZ);
	else if (panel->config->video.connector[0] && running)
		pins = with(pins, profile->straps[STRAP_50HZ], high & profile->straps[STRAP_50HZ]);

	coded.values[SETTING_BLANK] &= profile->functions[SETTING_BLANK].by_code;
	coded.values[SETTING_MEMC_DEMO] &= profile->functions[SETTING_MEMC_DEMO].by_code;
	pins = (pins & ~code) | memc_pins_next(&panel->memc_pins, profile, high, &coded, running,
					       &target->code_events);
	/* Another code would have to wait for this one's hold, and a deadline cannot. */
	if (!running && panel->history.armed && shows_code(profile, &panel->history))
		pins = (pins & ~code) | (high & code);
	target->pins = pins & panel->config->wiring.wired;
}

void target_make(const struct panel *panel, struct target *target, bool *matching)
{
	const struct config *config = panel->config;
	struct settings settings;

	target_settings(panel, &settings);
	target->steps = profile_steps_for(&config->profile, panel->goal);
	target->duty = dimming_duty(&config->profile.backlight, config->curve,
				    MIN(panel->fade.brightness, panel->brightness_cap));
	target->transfer = registers_next(&panel->registers, config, &settings, matching);
	choose_pins(panel, &settings, target);
}
