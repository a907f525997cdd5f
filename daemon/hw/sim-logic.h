/* The simulated module's logic: what its pins and registers make it do. The caller locks. */
#pragma once

#include "lib/model/settings.h"
#include "protocol/twowire.h"

struct sim_logic {
	const struct config *config;
	bool powered;
	int64_t reset_us;
	struct settings effect;               /* but for the windows, which stay in the registers */
	uint32_t registers[TWOWIRE_COMMANDS]; /* as in the long form */
	signal_set pins;
	signal_set obeyed; /* the code pins, as at the last command */
	int64_t code_started_us, code_ended_us, obeyed_us;
};

void sim_logic_power(struct sim_logic *logic, bool on, int64_t now_us);
void sim_logic_pin(struct sim_logic *logic, unsigned signal, bool level, int64_t now_us);

/* Whether the pins show a code that it has yet to obey. */
bool sim_logic_is_behind(const struct sim_logic *logic);

/* The code pins have come to rest. These two return a complaint, or NULL. */
const char *sim_logic_obey(struct sim_logic *logic);
const char *sim_logic_transfer(struct sim_logic *logic, struct frame *frame, bool read,
			       int64_t now_us);

void sim_logic_describe(const struct sim_logic *logic, struct settings *settings);

/* A real module needs less than the wait that its profile allows before this event. */
int64_t sim_time_needed(const struct profile *profile, enum event event);
