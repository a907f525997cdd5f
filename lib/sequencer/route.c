#include "lib/sequencer/route.h"

#include <assert.h>

void route_init(struct route *route, const struct profile *profile, signal_set high)
{
	route->profile = profile;
	route->high = high;
	route->count = 0;
}

unsigned route_height(const struct profile *profile, signal_set high)
{
	unsigned height = 0;

	while (height < profile->step_count && high & BIT(profile->steps[height]))
		height++;
	return height;
}

static struct action *add_edge(struct route *route, unsigned signal, uint32_t value)
{
	assert(route->count < ARRAY_SIZE(route->actions));
	struct action *action = &route->actions[route->count++];

	*action = (struct action){
		.kind = ACTION_SET,
		.signal = signal,
		.value = value,
		.events = BIT(event_edge(signal, value != 0)) |
			  (route->profile->reset_pins & BIT(signal) ? BIT(EVENT_RESET) : 0),
	};
	route->high ^= BIT(signal);
	return action;
}

/* The first code pin moves before the others if it rises, and after them if it falls. */
static void add_code(struct route *route, signal_set moving, signal_set pins)
{
	const struct profile *profile = route->profile;
	const unsigned start = pins & BIT(profile->code_pins[0]) ? 0 : 1;

	for (unsigned i = 0; i < profile->code_pin_count; i++) {
		const unsigned pin = profile->code_pins[(start + i) % profile->code_pin_count];

		if (!(moving & BIT(pin)))
			continue;
		moving &= ~BIT(pin);

		struct action *action = add_edge(route, pin, pins >> pin & 1);
		action->events |= BIT(EVENT_CODE);
		action->code_pins_left = moving;
	}
}

void route_add_pins(struct route *route, signal_set mask, signal_set pins)
{
	const signal_set code = profile_code_pins(route->profile);
	const signal_set moving = (route->high ^ pins) & mask;

	FOR_EACH_BIT(pin, moving & ~code)
		add_edge(route, pin, pins >> pin & 1);
	add_code(route, moving & code, pins);
}

static void add_falling_steps(struct route *route, unsigned steps)
{
	const struct profile *profile = route->profile;

	for (unsigned step = profile->step_count; step-- > steps;) {
		if (step + 1 == profile->pin_steps)
			route_add_pins(route, profile_signals(profile, SIGNAL_PIN), 0);
		if (route->high & BIT(profile->steps[step]))
			add_edge(route, profile->steps[step], 0);
	}
}

static void add_rising_steps(struct route *route, unsigned steps, signal_set pins, uint32_t duty)
{
	const struct profile *profile = route->profile;

	for (unsigned step = route_height(profile, route->high); step < steps; step++) {
		const unsigned signal = profile->steps[step];

		if (step >= profile->pin_steps && step < profile->standby_steps)
			route_add_pins(route, profile_signals(profile, SIGNAL_PIN), pins);
		add_edge(route, signal, profile->signals[signal].kind == SIGNAL_PWM ? duty : 1);
	}
}

void route_add_steps(struct route *route, unsigned steps, signal_set pins, uint32_t duty)
{
	const struct profile *profile = route->profile;
	const unsigned height = route_height(profile, route->high);
	signal_set legal = profile_steps(profile, height);

	if (height >= profile->pin_steps)
		legal |= profile_signals(profile, SIGNAL_PIN);
	if (route->high & ~legal)
		add_falling_steps(route, height < profile->standby_steps
						 ? 0
						 : MIN(steps, profile->standby_steps));
	else if (steps < height)
		add_falling_steps(route, steps);
	else
		add_rising_steps(route, steps, pins, duty);
}
