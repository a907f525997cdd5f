/* What the panel does when another program changes the kernel's backlight or the video. */
#include "daemon/panel/panel-private.h"
#include "lib/model/dimming.h"

static signal_set steps_before(const struct profile *profile, unsigned signal)
{
	return profile_steps(profile, (unsigned)profile_find_step(profile, signal));
}

static bool is_powered(const struct panel *panel, unsigned signal)
{
	const struct config *config = panel->config;

	return !(steps_before(&config->profile, signal) & config->wiring.wired &
		 ~panel->history.high);
}

static bool is_early(const struct panel *panel, unsigned signal, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;
	const event_set rise = BIT(event_edge(signal, true));

	return history_earliest(&panel->history, profile, rise) > now_us ||
	       history_awaited(&panel->history, profile, rise);
}

static void record(struct panel *panel, unsigned signal, uint32_t value, int64_t now_us)
{
	struct history *history = &panel->history;
	const bool was_high = history->high & BIT(signal);
	const struct action action = {
		.kind = ACTION_SET,
		.signal = signal,
		.value = value,
		.events = BIT(was_high && value ? EVENT_DUTY : event_edge(signal, value != 0)),
		.code_pins_left = history->code_pins_left,
		.planned_pins = history->planned_pins,
	};

	history_record(history, &panel->config->profile, &action, now_us);
}

uint32_t panel_nearest_duty(const struct config *config, uint32_t duty)
{
	const struct backlight *backlight = &config->profile.backlight;

	if (duty == 0 || duty < backlight->min_duty || duty > backlight->max_duty)
		return duty;
	return dimming_duty(backlight, config->curve,
			    dimming_brightness(backlight, config->curve, duty));
}

/* It counts as a person's command, unless it breaks a rule. The sequencer then undoes it. */
static void follow_backlight(struct panel *panel, unsigned signal, uint32_t duty, int64_t now_us)
{
	const struct config *config = panel->config;
	const struct profile *profile = &config->profile;
	const bool rises = duty && !(panel->history.high & BIT(signal));
	const bool early = is_early(panel, signal, now_us);
	struct change change = { .given = 0 };
	struct error ignored;

	if (!duty && !(panel->history.high & BIT(signal)))
		return;
	record(panel, signal, panel_nearest_duty(config, duty), now_us);
	if (rises && (early || !is_powered(panel, signal))) {
		/* Otherwise the steps before it could catch up, and hide the wrong order. */
		panel->levels_unknown |= panel->writing || is_powered(panel, signal);
		event_send(&panel->sink, PANEL_EVENT_WARNING, "backlight",
			   "another program lit the backlight before the display was ready, so "
			   "paneld turns it off again; use \"panelctl on\" instead");
		return;
	}
	if (rises) {
		panel->history.high |= steps_before(profile, signal);
		change_add(&change, SETTING_POWER, POWER_ON);
	}
	if (duty)
		change_add(&change, SETTING_BRIGHTNESS,
			   dimming_brightness(&profile->backlight, config->curve, duty));
	else if (control_decision(&panel->control)->wanted_power == POWER_ON)
		change_add(&change, SETTING_POWER, POWER_STANDBY);
	panel_set(panel, &change, now_us, &ignored);
}

static void warn_video(struct panel *panel, bool without_power)
{
	panel->had_video_without_power |= without_power;
	if (without_power)
		event_send(&panel->sink, PANEL_EVENT_WARNING, "video_without_power",
			   PANEL_VIDEO_WITHOUT_POWER);
	else
		event_send(&panel->sink, PANEL_EVENT_WARNING, "video",
			   "the video came back by itself, so paneld switches it off again");
}

void panel_check_video_power(struct panel *panel)
{
	FOR_EACH_BIT(signal, config_video_switch(panel->config) & panel->history.high)
		if (!is_powered(panel, signal))
			warn_video(panel, true);
}

/* The module may have got its power only just now, when the client's start ended a fault. */
void panel_video_was_on(struct panel *panel)
{
	const struct config *config = panel->config;

	FOR_EACH_BIT(signal, config_video_switch(config))
		warn_video(panel, steps_before(&config->profile, signal) & config->wiring.wired);
}

/* The sequence then switches the video off and on again, and a second failure is a fault. */
void panel_video_is_unknown(struct panel *panel, const char *failure, int64_t now_us)
{
	struct error message;

	FOR_EACH_BIT(signal, config_video_switch(panel->config) & ~panel->history.high)
		record(panel, signal, 1, now_us);
	panel->levels_unknown = true;
	error_set(&message, 0, "panelctl video-switch failed: %.300s; paneld tries again", failure);
	event_send(&panel->sink, PANEL_EVENT_WARNING, "video", message.text);
}

static void follow_video(struct panel *panel, unsigned signal, bool on, int64_t now_us)
{
	const bool powered = is_powered(panel, signal);
	const bool early = powered && is_early(panel, signal, now_us);

	if (panel->history.high & BIT(signal)) {
		panel->lost_video = on ? 0 : BIT(signal);
		return;
	}
	if (!on)
		return;
	record(panel, signal, 1, now_us);
	panel->levels_unknown |= early;
	if (!powered || early || panel_target_steps(panel) == 0)
		warn_video(panel, !powered);
}

void panel_output_changed(struct panel *panel, unsigned signal, uint32_t value, int64_t now_us)
{
	if (panel->config->profile.signals[signal].kind == SIGNAL_PWM)
		follow_backlight(panel, signal, value, now_us);
	else
		follow_video(panel, signal, value != 0, now_us);
}

/* The first reading after a switch may have been taken before it, so only the second counts. */
void panel_check_connector_power(struct panel *panel, bool has_video, int64_t now_us)
{
	FOR_EACH_BIT(signal, config_wires(panel->config, WIRE_COMMAND)) {
		const bool seen_before = panel->sees_video_without_power;

		panel->sees_video_without_power = has_video && !panel->writing &&
						  !(panel->history.high & BIT(signal)) &&
						  !is_powered(panel, signal);
		if (seen_before && panel->sees_video_without_power)
			follow_video(panel, signal, true, now_us);
	}
}
