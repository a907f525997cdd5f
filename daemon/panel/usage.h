/* Wear and energy. */
#pragma once

#include "daemon/panel/panel.h"

#define USAGE_FAULTS_KEPT 8U

/* While the module draws power, the counters are brought up to date this often. */
#define USAGE_PERIOD_US (15 * MINUTE)

struct counters {
	int64_t backlight_us;
	int64_t unrested_us; /* lit since the last rest */
	double energy_wh;
	int64_t lamp_starts, power_cycles, faults;
	struct past_fault {
		int64_t time_s; /* 0 if the clock was not set */
		enum fault_cause cause;
	} recent[USAGE_FAULTS_KEPT]; /* newest first */
	unsigned recent_count;
};

/* The modules that this state has counted for. One that comes back goes on with its own hours. */
#define USAGE_MODULES_KEPT 4U
struct modules {
	struct known_module {
		char model[64], serial[64];
		int64_t backlight_us, lamp_starts; /* of the first, these are in the counters */
	} list[USAGE_MODULES_KEPT];                /* the present one first */
	unsigned count;
};

struct usage {
	struct counters counters;
	struct modules modules;
	bool lit, powered;
	double watts;
	double steady_watts; /* the same, but it sits out a fade */
	int64_t counted_us, dark_since_us, milestone_us;
	unsigned milestones; /* counts the moments at which the counters are worth storing */
};

/* What is found running was counted by whoever started it. */
void usage_start(struct usage *usage, const struct panel *panel, int64_t now_us);

/* Call it after each change of the panel. Returns when to call again. */
int64_t usage_count(struct usage *usage, const struct panel *panel, int64_t now_us);

void usage_note_fault(struct usage *usage, enum fault_cause cause, int64_t time_s);

/* Returns whether the config names another module, whose hours and starts then take over. */
bool usage_follow_module(struct usage *usage, const struct config *config);

/* For a new lamp: its hours and starts begin again. */
void usage_reset_lamp(struct usage *usage);

bool usage_needs_rest(const struct usage *usage, const struct policy_config *config);
