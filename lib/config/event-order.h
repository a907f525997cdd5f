/* The order in which the events of a power-up, or of a power-down, happen. */
#pragma once

#include "lib/model/profile.h"

/* An event with a higher position happens later. Positions are not consecutive. */
struct event_order {
	unsigned positions[EVENT_COUNT]; /* 0 if the event does not happen in this direction */
	unsigned first_pin;              /* the lowest position that an option pin can have */
};

void event_order_init(struct event_order *order, const struct profile *profile, bool up);

/* Whether the position is one of those for the option pins and the code. */
bool event_order_is_pin(const struct event_order *order, unsigned position);

event_set event_order_events_at(const struct event_order *order, unsigned position);
