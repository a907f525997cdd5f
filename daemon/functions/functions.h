/* Turns the settings beyond power and brightness into option pins and register transfers. */
#pragma once

#include "daemon/functions/memc-pins.h"
#include "daemon/functions/registers.h"
#include "lib/sequencer/sequencer.h"

/* Only functions.c uses the members. */
struct functions {
	struct memc_pins memc_pins;
	struct registers registers;
};

/* The settings as the module has them: one that is not offered keeps the module's own value. */
void functions_effective_settings(const struct config *config, const struct settings *wanted,
				  struct settings *effective);

/*
 * For a module that was found with these levels. One that is running is taken to have the settings,
 * so that it sees no edge; with `writes_pending`, whatever cannot be read back is sent again.
 */
void functions_adopt(struct functions *functions, const struct config *config,
		     const struct settings *wanted, signal_set high, bool writes_pending);

/*
 * Fills in the target's pins and transfer. `mode` is the connector's, or NULL. Returns whether the
 * registers hold the settings; the transfer then only checks one.
 */
bool functions_fill_target(const struct functions *functions, const struct config *config,
			   const struct settings *wanted, const struct history *history,
			   const struct video_mode *mode, struct target *target);

/* Call it after each action, with the history that includes it. */
void functions_record(struct functions *functions, const struct config *config,
		      const struct history *history, const struct action *action);

/* `value` is what was read; `failure` is NULL after a success. Returns whether it just gave up. */
bool functions_record_transfer(struct functions *functions, const struct config *config,
			       const struct action *action, uint32_t value, const char *failure);

void functions_auto_blank(struct functions *functions, const struct settings *wanted);

/* After several failures in a row the bus is not used until it is told to try again. */
bool functions_bus_given_up(const struct functions *functions);
const char *functions_bus_problem(const struct functions *functions); /* or "" */
void functions_retry_bus(struct functions *functions);
