#include "daemon/control/control.h"

#include "lib/model/dimming.h"

#define DAY_S (INT64_C(24) * 3600)

/* Limits the search for a change of the schedule after an outage, or a step of the clock. */
#define LOOK_BACK_S (366 * DAY_S)

/* A command dated further ahead than this was given under a wrong clock. */
#define PLAUSIBLE_AHEAD_S (7 * DAY_S)

/* With a schedule the time is set at least once a minute, so a longer gap is a step. */
#define LONGEST_TICK_S 90

void control_state_init(struct control_state *state)
{
	*state = (struct control_state){ .has_schedule = false };
	settings_init(&state->settings);
	control_state_set(state, (enum power)state->settings.values[SETTING_POWER],
			  state->settings.values[SETTING_BRIGHTNESS]);
}

void control_state_set(struct control_state *state, enum power power, int32_t brightness)
{
	state->power.claim.value = state->settings.values[SETTING_POWER] = (int32_t)power;
	state->brightness.claim.value = state->settings.values[SETTING_BRIGHTNESS] = brightness;
}

void control_init(struct control *control)
{
	struct control_state state;

	*control = (struct control){ .next_change_s = NEVER };
	control_state_init(&state);
	control_restore(control, &state, NULL);
}

void control_save(const struct control *control, struct control_state *state,
		  struct control_progress *progress)
{
	*state = control->state;
	progress->stagger_until_us = control->decision.stagger.until_us;
	progress->presence_ignored = control->presence_ignored;
	sensors_save(&control->sensors, state->overheated, &progress->sensors);
}

void control_restore(struct control *control, const struct control_state *state,
		     const struct control_progress *progress)
{
	struct decision *decision = &control->decision;

	control->state = *state;
	sensors_restore(&control->sensors, state->overheated, progress ? &progress->sensors : NULL);
	decision->wanted_power = (enum power)state->settings.values[SETTING_POWER];
	decision->wanted_brightness = state->settings.values[SETTING_BRIGHTNESS];
	decision->temporary_power = state->temporary.given & BIT(SETTING_POWER);
	decision->temporary_brightness = state->temporary.given & BIT(SETTING_BRIGHTNESS);
	decision->fade = fade_new(decision->wanted_brightness, 0);
	control->presence_ignored = progress && progress->presence_ignored;
	if (progress)
		decision->stagger = (struct stagger){ progress->stagger_until_us, STAGGER_MAX_US,
						      decision->power_with_video };
}

void control_start(struct control *control, const struct config *config, bool powered)
{
	if (config->on_start != ON_START_LAST) {
		const enum power power = config->on_start == ON_START_ON ? POWER_ON : POWER_OFF;

		control->state.power.claim = (struct person_claim){ .value = (int32_t)power };
		control->state.settings.values[SETTING_POWER] = (int32_t)power;
		control->decision.wanted_power = power;
	}
	control->restart_stagger_us = powered ? 0 : config->stagger_us;
}

void control_adopt(struct control *control, enum power found)
{
	control->decision.power = control->decision.power_with_video = found;
	control->was_lit = found == POWER_ON;
}

static const struct schedule *schedule_of(const struct control *control,
					  const struct config *config)
{
	return control->state.has_schedule ? &control->state.schedule : &config->policy.schedule;
}

/* Whether anything but a person would change this setting. */
static bool is_automatic(const struct control *control, const struct config *config,
			 enum setting setting)
{
	return schedule_of(control, config)->count > 0 ||
	       (setting == SETTING_BRIGHTNESS && config->policy.sensors[SENSOR_LIGHT][0]);
}

/*
 * A command ends when the schedule has changed since its date, even while paneld was not running.
 * A clock that is behind that date, as after a boot with no RTC, leaves the date alone.
 */
static void expire(struct last_command *command, const struct schedule *schedule,
		   const struct location *location, enum schedule_change change, int64_t checked_s,
		   int64_t time_s)
{
	if (!command->claim.holds)
		return;
	if (command->since_s < CLOCK_SET_FROM_S)
		command->since_s = time_s;

	const bool ticked = checked_s <= time_s && time_s - checked_s <= LONGEST_TICK_S;
	const bool dated_wrongly = command->since_s > time_s + PLAUSIBLE_AHEAD_S;
	const int64_t from_s = ticked && (dated_wrongly || checked_s > command->since_s)
				       ? checked_s
				       : MAX(command->since_s, time_s - LOOK_BACK_S);

	if (schedule_next_change(schedule, location, change, from_s, time_s) != NEVER)
		command->claim.holds = false;
}

static struct schedule_claim claim_of(const struct schedule *schedule,
				      const struct policy_config *policy, int64_t time_s)
{
	const struct verdict verdict = schedule_at(schedule, &policy->location, time_s);

	return (struct schedule_claim){
		.kind = schedule_has_windows(schedule) ? SCHEDULE_SETS : SCHEDULE_LIMITS,
		.power = verdict.on ? POWER_ON : policy->outside,
		.brightness = verdict.brightness,
	};
}

void control_set_time(struct control *control, const struct config *config, int64_t time_s)
{
	const struct schedule *schedule = schedule_of(control, config);
	const struct location *location = &config->policy.location;
	struct control_state *state = &control->state;
	const int64_t checked_s = control->time_s;

	state->power.claim.holds &= is_automatic(control, config, SETTING_POWER);
	state->brightness.claim.holds &= is_automatic(control, config, SETTING_BRIGHTNESS);
	control->time_s = time_s;
	control->next_change_s = NEVER;
	control->schedule =
		(struct schedule_claim){ .kind = schedule->count ? SCHEDULE_WAITS : SCHEDULE_NONE };
	if (time_s < CLOCK_SET_FROM_S || schedule->count == 0 ||
	    schedule_lacks_location(schedule, location))
		return;
	expire(&state->power, schedule, location, CHANGE_OF_POWER, checked_s, time_s);
	expire(&state->brightness, schedule, location, CHANGE_ANY, checked_s, time_s);
	control->schedule = claim_of(schedule, &config->policy, time_s);
	control->next_change_s = schedule_next_change(schedule, location, CHANGE_ANY, time_s,
						      time_s + SCHEDULE_HORIZON_S);
}

static void end_commands(struct control *control)
{
	control->state.power.claim.holds = control->state.brightness.claim.holds = false;
}

void control_resume(struct control *control)
{
	end_commands(control);
	control->presence_ignored = false;
	temporary_end(&control->state.temporary, UINT64_MAX, &control->state.settings);
}

void control_set_schedule(struct control *control, const struct config *config,
			  const struct schedule *schedule)
{
	control->state.has_schedule = schedule != NULL;
	if (schedule)
		control->state.schedule = *schedule;
	control->state.schedule_changes++;
	end_commands(control);
	control_set_time(control, config, control->time_s);
}

void control_stagger_restart(struct control *control, int64_t span_us)
{
	control->restart_stagger_us = span_us;
}

struct sensors *control_sensors(struct control *control)
{
	return &control->sensors;
}

static void take_command(struct control *control, const struct config *config,
			 const struct change *change, int64_t now_us)
{
	struct last_command *const commands[] = { [SETTING_POWER] = &control->state.power,
						  [SETTING_BRIGHTNESS] =
							  &control->state.brightness };

	temporary_take(&control->state.temporary, change, &control->state.settings, now_us);
	settings_apply(&control->state.settings, change);
	if (change->for_us > 0)
		return;
	FOR_EACH_BIT(setting, change->given & (BIT(SETTING_POWER) | BIT(SETTING_BRIGHTNESS)))
		*commands[setting] = (struct last_command){
			{ change->settings.values[setting],
			  is_automatic(control, config, setting) },
			control->time_s,
		};
}

void control_set_presence(struct control *control, bool present)
{
	control->present = present;
}

/* Returns whether the input asks for a temporary "on" now. */
static bool follow_presence(struct control *control, const struct config *config, int64_t now_us)
{
	struct temporary *temporary = &control->state.temporary;
	const bool has_power = temporary->given & BIT(SETTING_POWER);
	const bool is_on = has_power && temporary->during.values[SETTING_POWER] == POWER_ON;
	const int64_t for_us = config->policy.presence_for_us;

	/* The time counts from when the input falls. */
	if (control->presence_holds && is_on && !control->present) {
		temporary->until_us[SETTING_POWER] =
			MAX(temporary->until_us[SETTING_POWER], now_us + for_us);
		temporary->span_us[SETTING_POWER] = MAX(temporary->span_us[SETTING_POWER], for_us);
	}
	control->presence_ignored = control->presence_ignored && control->present;
	control->presence_holds =
		control->present && !control->presence_ignored && (is_on || !has_power);
	return control->presence_holds && !has_power;
}

/* A temporary "on" is kept until this time, so that the next start is within the limit. */
static int64_t count_lamp_start(struct control *control, const struct config *config, bool lit,
				int64_t now_us)
{
	const struct temporary *temporary = &control->state.temporary;
	const uint32_t starts = config->policy.starts_per_hour;
	const bool counts = starts > 0 && lit && temporary->given & BIT(SETTING_POWER) &&
			    temporary->during.values[SETTING_POWER] == POWER_ON;

	if (counts && !control->was_lit)
		control->starts_used_us = MAX(control->starts_used_us, now_us) + HOUR / starts;
	control->was_lit = lit;
	return counts ? control->starts_used_us - (HOUR - HOUR / starts) : 0;
}

/* Ends the temporary changes that are due. Returns when to call again. */
static int64_t end_temporary(struct control *control, const struct config *config, bool lit,
			     int64_t now_us)
{
	struct control_state *state = &control->state;
	const int64_t lamp_us = count_lamp_start(control, config, lit, now_us);
	const bool keeps_power = control->presence_holds || lamp_us > now_us;
	int64_t wake_us = NEVER;

	temporary_end(&state->temporary,
		      temporary_due(&state->temporary, keeps_power ? BIT(SETTING_POWER) : 0, now_us,
				    &wake_us),
		      &state->settings);
	return lamp_us > now_us ? MIN(wake_us, lamp_us) : wake_us;
}

static struct person_claim temporary_claim(const struct temporary *temporary, enum setting setting)
{
	return (struct person_claim){ temporary->during.values[setting],
				      temporary->given & BIT(setting) };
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

void control_decide(struct control *control, const struct config *config, struct claims claims,
		    bool powered, int64_t now_us)
{
	struct control_state *state = &control->state;
	struct sensors_status sensors;
	struct change presence = { .for_us = config->policy.presence_for_us };

	if (claims.command) {
		take_command(control, config, claims.command, now_us);
		control->presence_ignored |=
			claims.command->given & BIT(SETTING_POWER) && claims.command->for_us == 0;
	}
	/* It goes to the decision as a command, so that it waits for no stagger. */
	if (follow_presence(control, config, now_us) && !claims.command) {
		change_add(&presence, SETTING_POWER, POWER_ON);
		take_command(control, config, &presence, now_us);
		state->temporary.by_presence = true;
		claims.command = &presence;
	}

	/* So it also ends the stagger of a temporary "on" that is there already. */
	if (control->presence_holds && control->decision.stagger.until_us && !claims.command) {
		change_add(&presence, SETTING_POWER, POWER_ON);
		claims.command = &presence;
	}

	const int64_t temporary_us = end_temporary(control, config, claims.lit, now_us);

	claims.temporary_power = temporary_claim(&state->temporary, SETTING_POWER);
	claims.temporary_brightness = temporary_claim(&state->temporary, SETTING_BRIGHTNESS);
	claims.by_presence = state->temporary.by_presence;
	sensors_describe(&control->sensors, config, &sensors);
	if (sensors.heat == HEAT_SHUTDOWN)
		claims.reasons |= BIT(REASON_HEAT);
	/* A panel that has power already is not switched off because a reading is missing. */
	if (sensors.awaits_temperature && !powered)
		claims.reasons |= BIT(REASON_NO_TEMPERATURE);
	claims.brightness_cap = sensors.brightness_cap;
	claims.ambient_brightness = sensors.ambient_brightness;
	claims.awaits_light = sensors.awaits_light;
	claims.power = state->power.claim;
	claims.brightness = state->brightness.claim;
	claims.schedule = control->schedule;
	claims.restart_stagger_us = control->restart_stagger_us;
	claims.stagger_us = config->stagger_us;
	claims.stagger_share = share_of(config->id);

	control->decision = decide(&claims, &control->decision, now_us);
	control->decision.wake_us = MIN(control->decision.wake_us, temporary_us);
	/* A temporary "off" has ended while someone is there. */
	if (control->present && !control->presence_ignored && !claims.temporary_power.holds)
		control->decision.wake_us = now_us;
	control->restart_stagger_us = 0;
	state->settings.values[SETTING_POWER] = (int32_t)control->decision.wanted_power;
	state->settings.values[SETTING_BRIGHTNESS] = control->decision.wanted_brightness;
	/* So the power stays as it is when the schedule is removed. */
	if (control->schedule.kind == SCHEDULE_SETS && !state->power.claim.holds)
		state->power.claim.value = (int32_t)control->schedule.power;
}

const struct decision *control_decision(const struct control *control)
{
	return &control->decision;
}

const struct settings *control_settings(const struct control *control)
{
	return &control->state.settings;
}

static enum schedule_state schedule_state_of(const struct control *control,
					     const struct config *config)
{
	if (control->schedule.kind == SCHEDULE_NONE)
		return SCHEDULE_STATE_NONE;
	if (control->schedule.kind == SCHEDULE_WAITS)
		return schedule_lacks_location(schedule_of(control, config),
					       &config->policy.location)
			       ? SCHEDULE_STATE_NO_LOCATION
			       : SCHEDULE_STATE_CLOCK_UNSET;
	return control->state.power.claim.holds || control->state.brightness.claim.holds
		       ? SCHEDULE_STATE_OVERRIDDEN
		       : SCHEDULE_STATE_ACTIVE;
}

void control_describe(const struct control *control, const struct config *config,
		      struct control_status *status)
{
	*status = (struct control_status){
		.settings = &control->state.settings,
		.temporary = control->state.temporary.given,
		.schedule = schedule_of(control, config),
		.schedule_is_stored = control->state.has_schedule,
		.clock_set = control->time_s >= CLOCK_SET_FROM_S,
		.schedule_state = schedule_state_of(control, config),
		.next_change_s = control->next_change_s,
	};
	sensors_describe(&control->sensors, config, &status->sensors);
}
