/* The three pins that send commands to the motion engine (MEMC): which code comes next. */
#pragma once

#include "lib/model/settings.h"
#include "lib/sequencer/history.h"

struct memc_pins {
	uint8_t level;    /* the last level's code */
	bool level_taken; /* it was shown since the last reset */
	bool blink;       /* a brief blanking is wanted */
};

/* Assumes that the pins that were found have sent the settings. */
void memc_pins_adopt(struct memc_pins *memc, const struct profile *profile, signal_set high,
		     const struct settings *settings);

/*
 * Returns the code pins that should be high. `running`: the module is past its power-up, so a code
 * is a command, and some must pass through another. `events` gets what else it is to the rules.
 */
signal_set memc_pins_next(const struct memc_pins *memc, const struct profile *profile,
			  signal_set high, const struct settings *settings, bool running,
			  event_set *events);

/* Call it after each action, with the history that includes it. */
void memc_pins_record(struct memc_pins *memc, const struct profile *profile,
		      const struct history *history, const struct action *action);

/* The level may not have reached the module. */
void memc_pins_resend_level(struct memc_pins *memc);

void memc_pins_auto_blank(struct memc_pins *memc, const struct settings *settings);
