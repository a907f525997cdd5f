/* Making a panel, and giving it its inputs, the levels that were found and the stored state. */
#include <stdlib.h>

#include "daemon/panel/panel-private.h"
#include "lib/model/dimming.h"

void panel_init(struct panel *panel, const struct config *config, struct event_sink sink)
{
	*panel = (struct panel){ .config = config, .sink = sink, .inputs_known_us = NEVER };
	control_init(&panel->control);
	fault_init(&panel->fault);
}

void panel_inputs_known_until(struct panel *panel, int64_t until_us)
{
	panel->inputs_known_us = until_us;
}

struct panel *panel_new(const struct config *config, struct event_sink sink)
{
	struct panel *panel = malloc(sizeof(*panel));

	if (panel)
		panel_init(panel, config, sink);
	return panel;
}

void panel_free(struct panel *panel)
{
	free(panel);
}

const struct config *panel_config(const struct panel *panel)
{
	return panel->config;
}

static void set_inputs(struct panel *panel, signal_set high, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;

	panel->inputs = high;

	const signal_set bad = panel_bad_inputs(panel, profile_signals(profile, SIGNAL_FAULT));
	fault_set_bad_pin(&panel->fault, bad ? &profile->signals[__builtin_ctzll(bad)] : NULL,
			  now_us);
	const signal_set presence =
		profile_signals(profile, SIGNAL_PRESENCE) & panel->config->wiring.wired;

	control_set_presence(&panel->control, presence & ~panel_bad_inputs(panel, presence));
	ready_inputs_set(&panel->ready, &panel->history,
			 panel_bad_inputs(panel, profile_signals(profile, SIGNAL_READY)), now_us);
}

void panel_input(struct panel *panel, unsigned signal, bool level, int64_t now_us)
{
	set_inputs(panel, (panel->inputs & ~BIT(signal)) | (level ? BIT(signal) : 0), now_us);
}

void panel_connector(struct panel *panel, const struct video_mode *mode,
		     const struct error *absence, int64_t now_us)
{
	struct error ignored;

	panel_check_connector_power(panel, mode != NULL, now_us);
	/* The datasheet asks for blanking while the sync is unstable, as on a change of format. */
	if (video_validity_set_mode(&panel->video, mode, absence))
		panel_auto_blank(panel, &ignored);
}

void panel_set_time(struct panel *panel, int64_t time_s)
{
	control_set_time(&panel->control, panel->config, time_s);
}

struct sensors *panel_sensors(struct panel *panel)
{
	return control_sensors(&panel->control);
}

static void adopt_functions(struct panel *panel, bool writes_pending)
{
	functions_adopt(&panel->functions, panel->config, control_settings(&panel->control),
			panel->history.high, writes_pending);
	panel->writes_pending = writes_pending || !panel_is_running(panel);
}

/* A step that cannot be read, such as an external one, is up if anything that needs it is. */
static signal_set infer_levels(const struct config *config, signal_set high)
{
	const struct profile *profile = &config->profile;
	signal_set driven = 0;

	FOR_EACH_BIT(signal, profile_steps(profile, profile->step_count))
		driven |= config_output_for(config, signal) >= 0 ? BIT(signal) : 0;

	/* With all that paneld drives up, the steps after those are up too. */
	bool needed = driven && (high & driven) == driven;

	for (unsigned step = profile->step_count; step-- > 0;) {
		const signal_set signal = BIT(profile->steps[step]);

		if (step + 1 == profile->pin_steps && high & profile_signals(profile, SIGNAL_PIN))
			needed = true;
		if (needed && !(config->wiring.wired & signal))
			high |= signal;
		needed = needed || high & signal;
	}
	return high;
}

void panel_adopt(struct panel *panel, const struct found *found, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;
	const struct backlight *backlight = &profile->backlight;
	const signal_set high = infer_levels(panel->config, found->high & ~profile_inputs(profile));
	uint32_t duty = config_wires(panel->config, WIRE_BACKLIGHT)
				? panel_nearest_duty(panel->config, found->duty)
				: found->duty;

	/*
	 * A duty that cannot be read gets a value that no brightness has, so it is written again.
	 */
	if (duty == 0 && high & profile_signals(profile, SIGNAL_PWM))
		duty = backlight->min_duty + 1;
	history_init(&panel->history, high, duty, now_us);
	FOR_EACH_BIT(signal, high)
		panel->history.last_us[event_edge(signal, true)] +=
			profile->signals[signal].rise_us;
	panel->lost_video = 0;
	panel->writing = false;
	panel_check_video_power(panel);

	const bool lit = panel_is_lit(panel);
	/* A lamp must not start at an illegal duty, so such a PWM is switched off first. */
	const bool illegal =
		duty != 0 && (duty < backlight->min_duty || duty > backlight->max_duty);

	panel->levels_unknown = found->levels_unknown || (illegal && !lit);
	control_adopt(&panel->control, lit                       ? POWER_ON
				       : panel_is_running(panel) ? POWER_STANDBY
								 : POWER_OFF);
	fault_write_worked(&panel->fault);
	set_inputs(panel, found->high & profile_inputs(profile), now_us);
	adopt_functions(panel, false);
}

void panel_keep_found(const struct panel *panel, struct panel_state *state)
{
	const struct config *config = panel->config;
	const uint32_t duty = panel->history.duty;

	if (config_is_kernel_owned(config))
		control_state_set(
			&state->control, control_decision(&panel->control)->power,
			duty ? dimming_brightness(&config->profile.backlight, config->curve, duty)
			     : BRIGHTNESS_MAX);
}

void panel_save(const struct panel *panel, struct panel_state *state,
		struct panel_progress *progress)
{
	control_save(&panel->control, &state->control, &progress->control);
	fault_save(&panel->fault, &panel->config->fault, &state->fault, &progress->fault);
	progress->video = video_validity_status(&panel->video).backoff;
	progress->writes_pending = panel->writes_pending;
}

void panel_restore(struct panel *panel, const struct panel_state *state,
		   const struct panel_progress *progress)
{
	control_restore(&panel->control, &state->control, progress ? &progress->control : NULL);
	fault_restore(&panel->fault, &state->fault, progress ? &progress->fault : NULL);
	if (progress)
		video_validity_set_backoff(&panel->video, progress->video);
	else
		control_start(&panel->control, panel->config, panel->history.high);
	adopt_functions(panel, progress && progress->writes_pending);
}
