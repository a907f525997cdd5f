#include "daemon/control/policy.h"

#define STEERED (BIT(SETTING_POWER) | BIT(SETTING_BRIGHTNESS))
#define STEERING_FADE_US (3 * SECOND)

/* Bounds the search for a boundary after an outage, or a step of the clock. */
#define LOOK_BACK_S (INT64_C(366) * 24 * 3600)

const struct schedule *policy_schedule(const struct policy *policy, const struct config *config)
{
	return policy->orders.has_schedule ? &policy->orders.schedule : &config->policy.schedule;
}

static bool has_schedule(const struct policy *policy, const struct config *config)
{
	return policy_schedule(policy, config)->count > 0;
}

/* The settings that something other than a person would steer. */
static setting_set automatic(const struct policy *policy, const struct config *config)
{
	if (has_schedule(policy, config))
		return STEERED;
	return config->policy.sensors[SENSOR_LIGHT][0] ? BIT(SETTING_BRIGHTNESS) : 0;
}

static void hold(struct policy *policy, setting_set held)
{
	policy->revision += held != policy->orders.held;
	policy->orders.held = held;
}

/* A command ends when a boundary has passed since it was given, whether or not anyone saw it. */
static void expire_command(struct policy *policy, const struct schedule *schedule, int64_t time_s)
{
	struct orders *orders = &policy->orders;
	const bool undated =
		orders->held_since_s < CLOCK_SET_FROM_S || orders->held_since_s > time_s;
	const int64_t since_s = undated ? time_s : MAX(orders->held_since_s, time_s - LOOK_BACK_S);

	if (!orders->held)
		return;
	if (schedule_next_change(schedule, since_s, time_s) != NEVER)
		hold(policy, 0);
	policy->revision += undated;
	orders->held_since_s = time_s;
}

void policy_tick(struct policy *policy, const struct config *config, int64_t time_s)
{
	const struct schedule *schedule = policy_schedule(policy, config);

	hold(policy, policy->orders.held & automatic(policy, config));
	policy->clock_set = time_s >= CLOCK_SET_FROM_S;
	policy->next_change_s = NEVER;
	if (!policy->clock_set || schedule->count == 0)
		return;
	expire_command(policy, schedule, time_s);
	policy->verdict = schedule_at(schedule, time_s);
	policy->next_change_s = schedule_next_change(schedule, time_s, time_s + SCHEDULE_HORIZON_S);
}

void policy_note_command(struct policy *policy, const struct config *config,
			 const struct change *change, int64_t time_s)
{
	struct orders *orders = &policy->orders;

	if (!(change->given & STEERED))
		return;
	/* An older command that has run out must not be revived by this one. */
	policy_tick(policy, config, time_s);
	if (change->given & BIT(SETTING_BRIGHTNESS)) {
		policy->revision +=
			orders->brightness != change->settings.values[SETTING_BRIGHTNESS];
		orders->brightness = change->settings.values[SETTING_BRIGHTNESS];
	}
	hold(policy, orders->held | (change->given & automatic(policy, config)));
	orders->held_since_s = time_s;
}

void policy_resume(struct policy *policy)
{
	hold(policy, 0);
}

void policy_replace_schedule(struct policy *policy, const struct schedule *schedule)
{
	policy->orders.has_schedule = schedule != NULL;
	if (schedule)
		policy->orders.schedule = *schedule;
	policy->schedule_revision++;
	policy_resume(policy);
}

/* While the clock or the light is not yet known, it stays as it is. */
static int32_t choose_brightness(struct policy *policy, const struct panel *panel)
{
	const struct config *config = panel->config;
	const bool scheduled = has_schedule(policy, config);
	const bool awaits_light = config->policy.sensors[SENSOR_LIGHT][0] &&
				  !policy->sensors.states[SENSOR_LIGHT].heard;
	const int32_t present = panel->settings.values[SETTING_BRIGHTNESS];

	policy->brightness_by = BY_PERSON;
	if (policy->orders.held & BIT(SETTING_BRIGHTNESS))
		return policy->orders.brightness;
	if (scheduled && policy->clock_set && policy->verdict.brightness) {
		policy->brightness_by = BY_SCHEDULE;
		return policy->verdict.brightness;
	}
	if (policy->sensors.ambient.brightness) {
		policy->brightness_by = BY_AMBIENT;
		return policy->sensors.ambient.brightness;
	}
	return awaits_light || (scheduled && !policy->clock_set) ? present
								 : policy->orders.brightness;
}

/* A panel that is dark is not started before it is known to be cool. */
static bool awaits_thermometer(const struct policy *policy, const struct panel *panel)
{
	return sensors_are_awaited(&policy->sensors, panel->config) && !panel->history.high;
}

enum power policy_apply(struct policy *policy, struct panel *panel, int64_t now_us)
{
	const struct config *config = panel->config;
	struct change change = { .settings = panel->settings, .stagger_us = config->stagger_us };

	change.settings.values[SETTING_BRIGHTNESS] = choose_brightness(policy, panel);
	if (has_schedule(policy, config) && policy->clock_set &&
	    !(policy->orders.held & BIT(SETTING_POWER)))
		change.settings.values[SETTING_POWER] =
			(int32_t)(policy->verdict.on ? POWER_ON : config->policy.outside);
	change.given = settings_differing(&change.settings, &panel->settings);
	if (change.given == BIT(SETTING_BRIGHTNESS) && panel_is_lit(panel)) {
		change.transition_us = STEERING_FADE_US;
		/* A new fade would put off the end of a fade to black. */
		if (panel->settings.values[SETTING_POWER] != POWER_ON)
			change.given = 0;
	}
	if (change.given)
		panel_steer(panel, &change, now_us);
	panel->brightness_cap = heat_cap(&policy->sensors.heat, &config->policy.heat);
	return heat_is_tripped(&policy->sensors.heat) || awaits_thermometer(policy, panel)
		       ? POWER_OFF
		       : POWER_ON;
}

enum decider policy_brightness_decider(const struct policy *policy, const struct panel *panel)
{
	return panel->brightness_cap < panel->settings.values[SETTING_BRIGHTNESS]
		       ? BY_HEAT
		       : policy->brightness_by;
}

enum decider policy_decider(const struct policy *policy, const struct panel *panel)
{
	const bool wanted_lit = panel->settings.values[SETTING_POWER] == POWER_ON;

	if (fault_forces_off(&panel->fault))
		return BY_FAULT;
	if (heat_is_tripped(&policy->sensors.heat) ||
	    (wanted_lit && (awaits_thermometer(policy, panel) ||
			    policy_brightness_decider(policy, panel) == BY_HEAT)))
		return BY_HEAT;
	/* A brightness is not why a panel is dark. */
	if (policy->orders.held & (wanted_lit ? STEERED : BIT(SETTING_POWER)))
		return BY_PERSON;
	if (has_schedule(policy, panel->config))
		return BY_SCHEDULE;
	return wanted_lit ? policy->brightness_by : BY_PERSON;
}
