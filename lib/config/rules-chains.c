#include "lib/config/rules-chains.h"

#include "lib/base/text.h"

/* Adds "`to` comes min_us after `from`". Returns false if there is no room. */
static bool add_chain(struct profile *profile, const struct rule *last, unsigned from, unsigned to,
		      int64_t min_us)
{
	struct rule *chain = &profile->rules[profile->rule_count];
	const struct rule *end = chain + profile->chain_count;

	while (chain < end && (chain->from != BIT(from) || chain->min_us != min_us))
		chain++;
	if (chain == profile->rules + ARRAY_SIZE(profile->rules))
		return false;
	if (chain == end) {
		*chain = (struct rule){ .from = BIT(from), .min_us = min_us, .max_us = NEVER };
		text_copy(chain->label, sizeof(chain->label), last->label);
		profile->chain_count++;
	}
	chain->to |= BIT(to);
	return true;
}

/* Follows the rules from one event through the pins. Returns the rules whose chains did not fit. */
static uint64_t add_chains_from(struct profile *profile, const struct event_order *order,
				unsigned source)
{
	int64_t pins_us[PROFILE_MAX_SIGNALS + 1] = {
		0
	}; /* from the source to each pin's position */
	uint64_t reached = 0;
	const unsigned start = order->positions[source];
	uint64_t left_out = 0;

	for (unsigned position = start; position == start || event_order_is_pin(order, position);
	     position = MAX(position + 1, order->first_pin)) {
		if (position != start && !(reached & BIT(position - order->first_pin)))
			continue;

		const int64_t before_us =
			position == start ? 0 : pins_us[position - order->first_pin];
		const event_set here =
			position == start ? BIT(source) : event_order_events_at(order, position);
		for (unsigned i = 0; i < profile->rule_count; i++) {
			const struct rule *rule = &profile->rules[i];
			const int64_t sum_us = before_us + rule->min_us;

			FOR_EACH_BIT(to, rule->from & here ? rule->to : 0) {
				const unsigned end = order->positions[to];

				if (end <= position)
					continue;
				if (event_order_is_pin(order, end)) {
					const unsigned pin = end - order->first_pin;

					pins_us[pin] = MAX(pins_us[pin], sum_us);
					reached |= BIT(pin);
				}
				if (position != start &&
				    !add_chain(profile, rule, source, to, sum_us))
					left_out |= BIT(i);
			}
		}
	}
	return left_out;
}

static uint64_t add_chains(struct profile *profile, const struct event_order *order)
{
	uint64_t left_out = 0;

	for (unsigned event = 0; event < EVENT_COUNT; event++)
		if (order->positions[event] && profile_signals(profile, SIGNAL_PIN))
			left_out |= add_chains_from(profile, order, event);
	return left_out;
}

uint64_t rules_make_chains(struct profile *profile, const struct event_order *up,
			   const struct event_order *down)
{
	profile->chain_count = 0;

	const uint64_t left_out = add_chains(profile, up);
	return left_out | add_chains(profile, down);
}
