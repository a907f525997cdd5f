/*
 * Who decides: a fault, then heat, a person's command, the schedule, and the light in the room.
 * It only sets or caps what the panel is asked for, and has no I/O and no clock.
 */
#pragma once

#include "daemon/control/sensors.h"
#include "daemon/panel/usage.h"
#include "lib/model/schedule.h"

/* A clock before 2024 has plainly not been set. */
#define CLOCK_SET_FROM_S INT64_C(1704067200)

/* What people have told it, which outlives the process. */
struct orders {
	int32_t brightness; /* their last; it holds where nothing else gives one */
	setting_set held; /* power and brightness, if their command stands against the automatics */
	int64_t held_since_s;
	bool has_schedule; /* which replaces the config's */
	struct schedule schedule;
};

struct policy {
	struct orders orders;
	unsigned revision,
		schedule_revision; /* count the changes of the orders that must be stored */
	struct sensors sensors;
	struct usage usage;
	struct counters shown; /* as last stored, so that no crash can make them run backwards */

	/* What the last policy_tick found. */
	bool clock_set;
	struct verdict verdict;
	int64_t next_change_s;

	enum decider brightness_by;
};

const struct schedule *policy_schedule(const struct policy *policy, const struct config *config);

/* Call it at each next_change_s, when the clock or the config changes, and after the schedule is
 * replaced. */
void policy_tick(struct policy *policy, const struct config *config, int64_t time_s);

void policy_note_command(struct policy *policy, const struct config *config,
			 const struct change *change, int64_t time_s);
void policy_resume(struct policy *policy);

/* NULL goes back to the config's. */
void policy_replace_schedule(struct policy *policy, const struct schedule *schedule);

/* Steers the panel's settings, and sets its cap. Returns the highest power that heat allows. */
enum power policy_apply(struct policy *policy, struct panel *panel, int64_t now_us);

enum decider policy_decider(const struct policy *policy, const struct panel *panel);
enum decider policy_brightness_decider(const struct policy *policy, const struct panel *panel);
