/* What is told to the panel, and what is asked of it. panel-step.c moves it. */
#include "daemon/panel/panel.h"

#include <errno.h>

#include "daemon/panel/target.h"
#include "lib/sequencer/route.h"

void panel_init(struct panel *panel, const struct config *config, panel_event_handler *notify,
		void *notify_data)
{
	*panel = (struct panel){ .config = config,
				 .notify = notify,
				 .notify_data = notify_data,
				 .ceiling = POWER_ON,
				 .brightness_cap = BRIGHTNESS_MAX };
	settings_init(&panel->settings);
}

signal_set panel_bad_inputs(const struct panel *panel, enum signal_kind kind)
{
	const struct profile *profile = &panel->config->profile;
	signal_set bad = 0;

	FOR_EACH_BIT(pin, profile_signals(profile, kind) & panel->config->wiring.wired)
		if ((panel->inputs >> pin & 1) != profile->signals[pin].level)
			bad |= BIT(pin);
	return bad;
}

static void watch_fault_pins(struct panel *panel, int64_t now_us)
{
	panel->fault.bad_since_us = panel_bad_inputs(panel, SIGNAL_FAULT)
					    ? MIN(panel->fault.bad_since_us, now_us)
					    : NEVER;
}

/* Whatever cannot be read back is sent again. */
static void doubt_settings(struct panel *panel)
{
	panel->memc_pins.level_taken = false;
	registers_doubt(&panel->registers, panel->config);
	panel->writes_pending = true;
}

/* A module that was found running is taken to have the settings, so that it sees no edge. */
static void assume_settings(struct panel *panel)
{
	struct settings settings;

	target_settings(panel, &settings);
	memc_pins_adopt(&panel->memc_pins, &panel->config->profile, panel->history.high, &settings);
	registers_assume(&panel->registers, panel->config,
			 panel_is_running(panel) ? &settings : NULL);
	/* One found half up may have been on its way down, and still hold anything. */
	if (panel->history.high && !panel_is_running(panel))
		doubt_settings(panel);
}

/* A step that cannot be read, such as an external one, is up if anything that needs it is. */
static signal_set infer_levels(const struct config *config, signal_set high)
{
	const struct profile *profile = &config->profile;
	bool needed = false;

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
	uint32_t duty = found->duty;

	/* A duty that cannot be read gets a value that no brightness has, and so is written anew.
	 */
	if (duty == 0 && high & profile_signals(profile, SIGNAL_PWM))
		duty = backlight->min_duty + 1;
	history_init(&panel->history, high, duty, now_us);
	/* A lamp must not strike at a duty that is illegal, so that is switched off first. */
	panel->levels_unknown = found->levels_unknown ||
				(duty != 0 && !panel_is_lit(panel) &&
				 (duty < backlight->min_duty || duty > backlight->max_duty));
	panel->failed_calls = 0;
	panel->inputs = found->high & profile_inputs(profile);
	panel->fault.bad_since_us = panel->video.unlocked_since_us = NEVER;
	watch_fault_pins(panel, now_us);
	assume_settings(panel);
}

void panel_save(const struct panel *panel, struct panel_state *state)
{
	state->settings = panel->settings;
	state->latched = fault_is_final(&panel->fault, &panel->config->fault);
	state->cause = panel->fault.cause;
	state->message = panel->fault.message;
	state->writes_pending = panel->writes_pending;
}

void panel_restore(struct panel *panel, const struct panel_state *state)
{
	panel->settings = state->settings;
	fade_begin(&panel->fade, state->settings.values[SETTING_BRIGHTNESS], 0);
	panel->fault.stage = state->latched ? FAULT_LATCHED : FAULT_NONE;
	panel->fault.cause = state->cause;
	panel->fault.message = state->message;
	assume_settings(panel);
	if (state->writes_pending && panel_is_running(panel))
		doubt_settings(panel);
}

static int check_change(const struct panel *panel, const struct change *change, struct error *error)
{
	const struct config *config = panel->config;
	const setting_set lacking = change->given & ~settings_offered(config);

	if (lacking)
		return error_set(error, -ENOTSUP,
				 "%s with this wiring has no setting \"%s\"; \"panelctl info\" or "
				 "panel.info lists those it has",
				 config->profile.model,
				 setting_table[__builtin_ctzll(lacking)].key);
	FOR_EACH_BIT(i, change->given)
		if (setting_table[i].choices && !setting_takes_numbers(config, i) &&
		    !setting_value_name(i, change->settings.values[i]))
			return error_set(error, -ENOTSUP,
					 "%s as a number needs I2C; wire it, or use a level's name",
					 setting_table[i].key);
	if (panel->fault.stage == FAULT_LATCHED && change->given & BIT(SETTING_POWER) &&
	    change->settings.values[SETTING_POWER] != POWER_OFF)
		return panel_refuse_latched(panel, error);
	return 0;
}

/* FNV-1a, and then a mix, so that ids which differ only in a number spread evenly too. */
static double share_of(const char *id)
{
	uint32_t hash = UINT32_C(2166136261);

	for (; *id; id++)
		hash = (hash ^ (uint8_t)*id) * UINT32_C(16777619);
	hash = (hash ^ hash >> 16) * UINT32_C(0x85ebca6b);
	hash = (hash ^ hash >> 13) * UINT32_C(0xc2b2ae35);
	return (hash ^ hash >> 16) / (UINT32_MAX + 1.0);
}

void panel_stagger(struct panel *panel, int64_t span_us, int64_t now_us)
{
	const struct profile *profile = &panel->config->profile;
	/* Shares that ended within the wait after power-off would all start together. */
	const int64_t free_us = history_earliest(&panel->history, profile,
						 BIT(event_edge(profile->steps[0], true)));

	if (span_us == 0 || panel_is_lit(panel))
		panel->held_until_us = 0;
	else if (panel->held_until_us <= now_us)
		panel->held_until_us = MAX(now_us, free_us) +
				       (int64_t)((double)span_us * share_of(panel->config->id));
}

void panel_steer(struct panel *panel, const struct change *change, int64_t now_us)
{
	const struct settings before = panel->settings;

	settings_apply(&panel->settings, change);
	if (settings_differing(&before, &panel->settings) &
	    ~(BIT(SETTING_POWER) | BIT(SETTING_BRIGHTNESS)))
		panel->writes_pending = true;
	if (change->given & ~BIT(SETTING_BRIGHTNESS))
		registers_retry(&panel->registers);
	if (change->given & BIT(SETTING_POWER))
		panel_stagger(panel,
			      change->settings.values[SETTING_POWER] == POWER_OFF
				      ? 0
				      : change->stagger_us,
			      now_us);

	/* Repeating a command leaves its fade running; repeating it with no transition ends it. */
	const setting_set affecting = change->transition_us
					      ? settings_differing(&before, &panel->settings)
					      : change->given;
	if (affecting & (BIT(SETTING_POWER) | BIT(SETTING_BRIGHTNESS))) {
		const bool lit = panel_is_lit(panel);
		const bool visible = lit || panel->settings.values[SETTING_POWER] == POWER_ON;

		fade_begin(&panel->fade, lit ? panel->fade.brightness : BRIGHTNESS_MIN,
			   visible ? change->transition_us : 0);
	}
}

int panel_set(struct panel *panel, const struct change *change, int64_t now_us, struct error *error)
{
	const int r = check_change(panel, change, error);

	if (r == 0)
		panel_steer(panel, change, now_us);
	return r;
}

int panel_refuse_latched(const struct panel *panel, struct error *error)
{
	return error_set(error, -ENOTRECOVERABLE,
			 "a fault is latched (%.400s); when it is mended, release it with "
			 "\"panelctl clear-fault\" or panel.clear_fault",
			 panel->fault.message.text);
}

void panel_clear_fault(struct panel *panel)
{
	const bool final = fault_is_final(&panel->fault, &panel->config->fault);

	panel->fault.retries = 0;
	panel->video.losses = 0;
	panel->video.relight_us = 0;
	registers_retry(&panel->registers);
	if (panel->fault.stage == FAULT_WAITING)
		panel->fault.until_us = 0;
	if (!final)
		return;
	/* One that is still on its way down gets a retry instead of the latch. */
	panel->fault.stage = panel->fault.stage == FAULT_LATCHED ? FAULT_NONE : FAULT_WAITING;
	panel->failed_calls = 0;
	panel->retry_us = 0;
	panel->notify(panel->notify_data,
		      &(struct panel_event){ PANEL_EVENT_CLEARED, fault_codes[panel->fault.cause],
					     "the fault was cleared" });
}

static bool can_blink(const struct config *config)
{
	return config->profile.functions[SETTING_BLANK].by_code &&
	       config->wiring.wired & profile_code_pins(&config->profile);
}

int panel_blink(struct panel *panel, struct error *error)
{
	if (!can_blink(panel->config))
		return error_set(
			error, -ENOTSUP,
			"auto blanking needs a motion engine's code pins; wire them, or set blank");
	if (!panel_is_running(panel) || panel->goal == POWER_OFF)
		return error_set(error, -EPERM,
				 "by the rule that inputs stay low without power, auto blanking "
				 "needs the panel on or in standby");
	panel->memc_pins.blink = !panel->settings.values[SETTING_BLANK];
	return 0;
}

void panel_input(struct panel *panel, unsigned signal, bool level, int64_t now_us)
{
	panel->inputs = (panel->inputs & ~BIT(signal)) | (level ? BIT(signal) : 0);
	watch_fault_pins(panel, now_us);
}

void panel_connector(struct panel *panel, const struct video_mode *mode,
		     const struct error *absence)
{
	struct video_validity *video = &panel->video;
	struct error ignored;

	/* The datasheet asks for blanking while the sync is unstable, as on a change of format. */
	if (mode && video->has_mode && !video_same_mode(mode, &video->mode))
		panel_blink(panel, &ignored);
	video->has_mode = mode != NULL;
	video->unread = !mode && !absence;
	if (mode)
		video->mode = *mode;
	else if (absence)
		video->absence = *absence;
}

bool panel_is_lit(const struct panel *panel)
{
	return route_height(&panel->config->profile, panel->history.high) ==
	       panel->config->profile.step_count;
}

bool panel_is_running(const struct panel *panel)
{
	return route_height(&panel->config->profile, panel->history.high) >=
	       panel->config->profile.standby_steps;
}

bool panel_is_down(const struct panel *panel)
{
	return !panel->history.high || panel->failed_calls >= CALL_ATTEMPTS;
}

bool panel_can_pause(const struct panel *panel)
{
	return !panel->history.armed && !panel->history.transferring;
}

enum phase panel_phase(const struct panel *panel)
{
	static const enum phase resting[] = {
		[POWER_OFF] = PHASE_OFF, [POWER_STANDBY] = PHASE_STANDBY, [POWER_ON] = PHASE_ON
	};
	const struct profile *profile = &panel->config->profile;
	const signal_set wanted = profile_steps(profile, profile_steps_for(profile, panel->goal));
	const signal_set pins = wanted ? profile_signals(profile, SIGNAL_PIN) : 0;
	const signal_set high = panel->history.high & ~pins;

	if (panel->fault.stage == FAULT_LATCHED)
		return PHASE_FAULT;
	if (high == wanted)
		return panel->awaits_video ? PHASE_STARTING : resting[panel->goal];
	return high & ~wanted ? PHASE_STOPPING : PHASE_STARTING;
}

enum inverter panel_inverter(const struct panel *panel)
{
	if (!config_has(panel->config, SIGNAL_FAULT))
		return INVERTER_UNKNOWN;
	if (fault_forces_off(&panel->fault) && panel->fault.cause == CAUSE_INVERTER)
		return INVERTER_FAULT;
	if (!panel_is_lit(panel))
		return INVERTER_OFF;
	return panel->proven ? INVERTER_OK : INVERTER_STARTING;
}
