/* Reconciles the hardware with a wish. A pure function: it runs no scripts and keeps no queue. */
#pragma once

#include "lib/sequencer/history.h"

struct target {
	unsigned steps;         /* how many steps of the sequence should be up */
	signal_set pins;        /* the option pins that should be high while the module has power */
	uint32_t duty;          /* while the PWM is on; never 0 */
	event_set code_events;  /* what a new code is to the rules, once the module runs */
	struct action transfer; /* the next one, or ACTION_REST */
};

/*
 * Returns the next action and the first time that the rules allow it, which is now_us or later.
 * ACTION_REST at NEVER means that the wish is reached, or that a transfer must end first.
 */
struct action sequencer_next(const struct profile *profile, const struct target *target,
			     const struct history *history, int64_t now_us);
