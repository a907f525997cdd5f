#include "lib/config/event-order.h"

/* Between two steps there is a position for each option pin, and one for the code. */
#define POSITIONS_PER_STEP 32U
#define LAST_POSITION (POSITIONS_PER_STEP * (PROFILE_MAX_SIGNALS + 1))

void event_order_init(struct event_order *order, const struct profile *profile, bool up)
{
	const unsigned before_pins =
		up ? profile->pin_steps : profile->step_count - profile->pin_steps;
	const unsigned running = POSITIONS_PER_STEP * profile->standby_steps + 1;
	unsigned *positions = order->positions;

	*order = (struct event_order){ .first_pin = POSITIONS_PER_STEP * before_pins + 1 };
	for (unsigned step = 0; step < profile->step_count; step++)
		positions[event_edge(profile->steps[step], up)] =
			POSITIONS_PER_STEP * (up ? step + 1 : profile->step_count - step);
	if (up) {
		positions[EVENT_TRANSFER] = positions[EVENT_COMMAND] = positions[EVENT_RESET] =
			running;
		positions[EVENT_VIDEO] = running + 1;
		positions[EVENT_DUTY] = positions[EVENT_AUTO_BLANK] = LAST_POSITION;
		positions[EVENT_FAULT_CHECK] = positions[EVENT_PICTURE] = LAST_POSITION;
	}
	FOR_EACH_BIT(pin, profile_signals(profile, SIGNAL_PIN)) {
		const bool coded = profile_code_pins(profile) & BIT(pin);
		const unsigned position = order->first_pin + (coded ? PROFILE_MAX_SIGNALS : pin);

		positions[event_edge(pin, up)] = position;
		if (coded)
			positions[EVENT_CODE] = position;
		if (profile->reset_pins & BIT(pin))
			positions[EVENT_RESET] = position;
	}
}

bool event_order_is_pin(const struct event_order *order, unsigned position)
{
	return position >= order->first_pin && position <= order->first_pin + PROFILE_MAX_SIGNALS;
}

event_set event_order_events_at(const struct event_order *order, unsigned position)
{
	event_set events = 0;

	for (unsigned event = 0; event < EVENT_COUNT; event++)
		events |= order->positions[event] == position ? BIT(event) : 0;
	return events;
}
