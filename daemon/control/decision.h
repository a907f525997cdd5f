/*
 * The one place that decides what the screen does. Nothing else limits, holds or delays it.
 *
 * The wanted power is the first of these that applies:
 *   1. a temporary change, from a command with "for" or from the presence input;
 *   2. a person's command, while it holds against the schedule;
 *   3. the schedule;
 *   4. the power that was last set.
 * The wanted brightness is the first of: a temporary change, a person's command while it holds, the
 * schedule, the light sensor, and the brightness that a person last set.
 *
 * The target is what is wanted, changed by the first of these that applies:
 *   1. a stop, a reload that changes the wiring, a fault, unknown levels, heat, or a temperature
 *      that has not been read yet: off;
 *   2. a stagger: no higher than before, until it ends;
 *   3. a fade to black: on until it ends.
 * Then missing video lowers it to standby, and heat caps its brightness.
 *
 * A fade or a stagger belongs to the command that brought it. A newer command for the same setting
 * replaces it, and it does not come back once it has ended.
 */
#pragma once

#include "daemon/control/fade.h"
#include "lib/model/settings.h"
#include "lib/model/status.h"

/* Why the target is lower than the wanted power. */
enum reason {
	REASON_NONE,
	REASON_STOP,
	REASON_RELOAD,
	REASON_FAULT,
	REASON_LEVELS_UNKNOWN,
	REASON_HEAT,
	REASON_NO_TEMPERATURE,
	REASON_STAGGER,
	REASON_VIDEO,
};

struct person_claim {
	int32_t value; /* as last set */
	bool holds;    /* against the schedule and the light sensor */
};

struct schedule_claim {
	enum {
		SCHEDULE_NONE,
		SCHEDULE_WAITS,  /* for the clock to be set, or for a location */
		SCHEDULE_SETS,   /* the power */
		SCHEDULE_LIMITS, /* it has only days off, so `power` is the highest that it allows
				  */
	} kind;
	enum power power;
	int32_t brightness; /* 0: none */
};

struct claims {
	uint64_t reasons; /* a bit for each that applies now, except for REASON_STAGGER */
	int32_t brightness_cap;
	struct person_claim temporary_power, temporary_brightness; /* each only if it holds */
	bool by_presence;
	struct person_claim power, brightness;
	struct schedule_claim schedule;
	int32_t ambient_brightness; /* 0: none */
	bool awaits_light;          /* the light sensor has not been read yet */

	/* What has happened since the last decision. */
	const struct change *command; /* or NULL */
	int64_t restart_stagger_us;   /* for a start, or a fault that was cleared; or 0 */

	int64_t stagger_us;   /* for a power-up that no person asked for */
	double stagger_share; /* this panel's, from 0 to 1 */

	/* The hardware. */
	bool lit;
	int64_t power_free_us; /* when the rules next allow a power-up */
	int64_t duty_free_us;  /* and a change of the duty */
};

struct stagger {
	int64_t until_us; /* 0 when none is running */
	int64_t span_us;
	enum power limit;
};

struct decision {
	enum power wanted_power;
	int32_t wanted_brightness;
	enum decider decided_by, brightness_by;

	enum power power; /* the target */
	double brightness;
	enum reason reason;
	int64_t wake_us; /* when time alone will change it */

	/* For the next decision. */
	enum power power_with_video;
	bool overheated;
	bool temporary_power, temporary_brightness;
	struct stagger stagger;
	struct fade fade;
};

struct decision decide(const struct claims *claims, const struct decision *last, int64_t now_us);
