/* Counts wear and energy. */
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

/* What is stored. */
struct usage_state {
	struct counters counters;
	struct modules modules;
};

struct usage_status {
	const struct counters
		*saved; /* as last stored, so that no crash can make them run backwards */
	double watts;   /* it does not follow a fade */
	bool needs_rest;
};

struct usage;

/* The config is borrowed. */
struct usage *usage_new(const struct config *config);
void usage_free(struct usage *usage);

/* `saved` is what the disk has. A panel that is found running was counted by whoever started it. */
void usage_restore(struct usage *usage, const struct usage_state *state,
		   const struct counters *saved, const struct panel_status *panel, int64_t now_us);

/* Returns a number that changes each time that the counters should be stored. */
unsigned usage_save(const struct usage *usage, struct usage_state *state);
void usage_mark_saved(struct usage *usage, const struct counters *saved);

/* Call it after each change of the panel. Returns when to call again. */
int64_t usage_count(struct usage *usage, const struct panel_status *panel, int64_t now_us);

/* For the exit: asks for the time that has been counted so far to be stored. */
void usage_finish(struct usage *usage);

void usage_note_fault(struct usage *usage, enum fault_cause cause, int64_t time_s);

/* If the config names another module, that module's hours and starts take over. */
void usage_follow_module(struct usage *usage);

/* For a new lamp: its hours and starts begin again. */
void usage_reset_lamp(struct usage *usage);

struct usage_status usage_status(const struct usage *usage);
