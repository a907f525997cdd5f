/*
 * Chooses the next action that brings the outputs closer to a target. It is a pure function with no
 * queue, so the target may change at any time. The guard (guard.h) checks each result.
 */
#pragma once

#include "lib/sequencer/history.h"

struct target {
	unsigned steps;         /* how many steps of the sequence should be high */
	signal_set pins;        /* the option pins that should be high while the module has power */
	uint32_t duty;          /* while the PWM is on; never 0 */
	event_set code_events;  /* further events that a new code counts as while the module runs */
	struct action transfer; /* the next one, or ACTION_NONE */
};

/*
 * Returns the next action and the first time that the rules allow it, which is now_us or later.
 * ACTION_NONE at NEVER means that the target is reached, or that it waits for a transfer or a
 * ready input.
 */
struct action sequencer_next(const struct profile *profile, const struct target *target,
			     const struct history *history, int64_t now_us);
