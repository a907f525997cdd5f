/* The edges that lead from the present levels to a power state: their order, not their times. */
#pragma once

#include "lib/sequencer/history.h"

struct route {
	const struct profile *profile;
	signal_set high; /* the levels at its end */
	struct action actions[PROFILE_MAX_SIGNALS];
	unsigned count;
};

void route_init(struct route *route, const struct profile *profile, signal_set high);

/* Moves the option pins of `mask` to their levels in `pins`. */
void route_add_pins(struct route *route, signal_set mask, signal_set pins);

/*
 * Leads to `steps` steps being up, with the pins and duty given. From levels that the sequence
 * cannot produce it only leads down, to the nearest legal ones.
 */
void route_add_steps(struct route *route, unsigned steps, signal_set pins, uint32_t duty);

/* How many steps are up, counted from the first to the first that is low. */
unsigned route_height(const struct profile *profile, signal_set high);
