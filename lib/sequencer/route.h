/* A route is the list of edges from the present levels to a power state. It has no times. */
#pragma once

#include "lib/sequencer/history.h"

struct route {
	const struct profile *profile;
	signal_set high; /* the levels after the last action */
	struct action actions[PROFILE_MAX_SIGNALS];
	unsigned count;
};

void route_init(struct route *route, const struct profile *profile, signal_set high);

/* Adds the edges that move the option pins of `mask` to their levels in `pins`. */
void route_add_pins(struct route *route, signal_set mask, signal_set pins);

/*
 * Adds the edges after which the first `steps` steps are high, with the pins and duty given. If the
 * levels are out of order, it adds only falling edges, down to standby or to off.
 */
void route_add_steps(struct route *route, unsigned steps, signal_set pins, uint32_t duty);

/* The number of steps that are high before the first one that is low. */
unsigned route_height(const struct profile *profile, signal_set high);
