/* Keeps the claims on the screen (commands, the schedule, the sensors) and the latest decision. */
#pragma once

#include "daemon/control/decision.h"
#include "daemon/control/sensors.h"
#include "daemon/control/temporary.h"
#include "lib/model/schedule.h"

/* A clock before 2024 has not been set. */
#define CLOCK_SET_FROM_S INT64_C(1704067200)

/* For events and the status. */
#define CONTROL_HEAT_SHUTDOWN \
	"a temperature is past the module's limit, so the panel stays off until it has cooled"
#define CONTROL_HEAT_CAP "a temperature is near the module's limit, so the brightness is capped"
#define CONTROL_CLOCK_UNSET "the clock is not set, so the schedule waits and the last state holds"
#define CONTROL_NO_LOCATION                                                                   \
	"the stored schedule has sunrise or sunset, so it waits for a location and the last " \
	"state "                                                                              \
	"holds; add latitude and longitude to the config's [schedule], or set another schedule"

/* A person's last command for the power, or for the brightness. */
struct last_command {
	struct person_claim claim;
	int64_t since_s;
};

/* What is stored. */
struct control_state {
	struct settings settings; /* as wanted */
	struct last_command power, brightness;
	struct temporary temporary;
	bool has_schedule; /* which replaces the config's */
	struct schedule schedule;
	unsigned schedule_changes; /* counts, to tell when it must be stored */
	bool overheated[TEMPERATURES];
};

/* What only a successor takes over. */
struct control_progress {
	int64_t stagger_until_us;
	bool presence_ignored;
	struct sensors_progress sensors;
};

enum schedule_state {
	SCHEDULE_STATE_NONE,
	SCHEDULE_STATE_ACTIVE,
	SCHEDULE_STATE_OVERRIDDEN,
	SCHEDULE_STATE_CLOCK_UNSET,
	SCHEDULE_STATE_NO_LOCATION,
};

struct control_status {
	const struct settings *settings;
	setting_set temporary;
	const struct schedule *schedule;
	bool schedule_is_stored, clock_set;
	enum schedule_state schedule_state;
	int64_t next_change_s;
	struct sensors_status sensors;
};

/* Only control.c uses the members. */
struct control {
	struct control_state state; /* its `overheated` is filled only in a copy */
	struct sensors sensors;
	struct decision decision;
	int64_t restart_stagger_us;

	bool present;          /* the presence input */
	bool presence_holds;   /* the temporary power, which then has no end yet */
	bool presence_ignored; /* since a command for the power, until the input falls */
	bool was_lit;
	int64_t starts_used_us; /* each temporary start of the lamp moves it ahead */

	/* What the last control_set_time found. */
	int64_t time_s, next_change_s;
	struct schedule_claim schedule;
};

void control_state_init(struct control_state *state);
void control_state_set(struct control_state *state, enum power power, int32_t brightness);
void control_init(struct control *control);

void control_save(const struct control *control, struct control_state *state,
		  struct control_progress *progress);

/* The progress may be NULL. */
void control_restore(struct control *control, const struct control_state *state,
		     const struct control_progress *progress);

/* For a start that follows no other process: applies on_start and the stagger. */
void control_start(struct control *control, const struct config *config, bool powered);

/* The hardware was found in this state. */
void control_adopt(struct control *control, enum power found);

/* Call it at each next_change_s, before a command, and when the clock or the config changes. */
void control_set_time(struct control *control, const struct config *config, int64_t time_s);

/* Ends a person's commands. So does a new schedule, which is NULL to go back to the config's. */
void control_resume(struct control *control);
void control_set_schedule(struct control *control, const struct config *config,
			  const struct schedule *schedule);

/* The power-up that follows a cleared fault waits for this panel's share of the span. */
void control_stagger_restart(struct control *control, int64_t span_us);

void control_set_presence(struct control *control, bool present);

struct sensors *control_sensors(struct control *control);

/*
 * Adds its own claims to those of the hardware, takes the command among them if there is one, and
 * decides. `powered`: some output is high.
 */
void control_decide(struct control *control, const struct config *config, struct claims claims,
		    bool powered, int64_t now_us);

const struct decision *control_decision(const struct control *control);
const struct settings *control_settings(const struct control *control);
void control_describe(const struct control *control, const struct config *config,
		      struct control_status *status);
