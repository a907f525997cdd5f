/*
 * The simulated module's logic: what its pins and registers make it do. The caller holds the lock.
 */
#pragma once

#include "lib/model/settings.h"
#include "protocol/twowire.h"

struct sim_logic {
	const struct config *config;
	bool powered;
	int64_t reset_us;
	struct settings settings;             /* except the windows, which are in the registers */
	uint32_t registers[TWOWIRE_COMMANDS]; /* as four-byte frames hold them */
	signal_set pins;
	signal_set applied_code; /* the levels of the code pins at the last command */
	int64_t code_started_us, code_ended_us, applied_us;
};

void sim_logic_set_power(struct sim_logic *logic, bool on, int64_t now_us);
void sim_logic_set_pin(struct sim_logic *logic, unsigned signal, bool level, int64_t now_us);

/* Whether the pins show a code that has not been applied yet. */
bool sim_logic_has_new_code(const struct sim_logic *logic);

/* Call it when the code pins have stopped changing. Both return a violation's text, or NULL. */
const char *sim_logic_apply_code(struct sim_logic *logic);
const char *sim_logic_transfer(struct sim_logic *logic, struct frame *frame, bool read,
			       int64_t now_us);

void sim_logic_describe(const struct sim_logic *logic, struct settings *settings);

/* The time that the module needs before this event. It is less than the profile's wait. */
int64_t sim_time_needed(const struct profile *profile, enum event event);
