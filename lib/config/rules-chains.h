/*
 * A chain is a rule that paneld derives from two or more of the profile's rules.
 *
 * Suppose that a pin must rise 10 ms after vcc, and video 20 ms after the pin. If the pin stays
 * low, it makes no edge and neither rule applies. The chain "vcc on -> video on, 30 ms" keeps the
 * total wait. Other chains make what follows wait for an output's rise time, or for a ready input.
 */
#pragma once

#include "lib/config/event-order.h"

/* Replaces the profile's chains. Returns a bit for each rule whose chains did not fit. */
uint64_t rules_make_chains(struct profile *profile, signal_set wired, const struct event_order *up,
			   const struct event_order *down);
