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

static void append_chain(struct profile *profile, const char *label, event_set from, event_set to,
			 int64_t min_us)
{
	struct rule *chain = &profile->rules[profile->rule_count + profile->chain_count++];

	*chain = (struct rule){ .from = from, .to = to, .min_us = min_us, .max_us = NEVER };
	text_copy(chain->label, sizeof(chain->label), label);
}

/* All that follows an output's rise waits until it has settled. */
static void add_rise_chains(struct profile *profile, const struct event_order *up)
{
	for (unsigned signal = 0; signal < profile->signal_count; signal++) {
		const unsigned rise = event_edge(signal, true);
		event_set later = 0;

		for (unsigned event = 0; event < EVENT_COUNT; event++)
			later |= up->positions[event] > up->positions[rise] ? BIT(event) : 0;
		if (profile->signals[signal].rise_us > 0)
			append_chain(profile, "rise", BIT(rise), later & ~BIT(EVENT_VIDEO), 0);
	}
}

/* Whether a maximum limits the time from before this step's rise until it or a later one. */
static bool is_within_deadline(const struct profile *profile, unsigned step)
{
	for (const struct rule *rule = profile->rules; rule < profile->rules + profile->rule_count;
	     rule++)
		if (rule_has_deadline(rule) && profile_first_rise(profile, rule->from) < step &&
		    profile_first_rise(profile, rule->to) >= step)
			return true;
	return false;
}

/*
 * After "STEP on -> INPUT good", what follows waits for that input and for the rule's minimum. If
 * the input is not wired, it waits for the whole time-out, unless that could break a maximum.
 */
static bool add_ready_chain(struct profile *profile, signal_set wired, const struct rule *rule)
{
	const unsigned next = profile_first_rise(profile, rule->from) + 1;
	const unsigned good = (unsigned)__builtin_ctzll(rule->to);
	const bool waits_for_timeout = !(wired & BIT(good / 2)) && rule->max_us != NEVER &&
				       !is_within_deadline(profile, next);
	const signal_set pins =
		next == profile->pin_steps ? profile_signals(profile, SIGNAL_PIN) : 0;
	bool fits = true;

	if (next >= profile->step_count)
		return true;
	FOR_EACH_BIT(signal, pins | BIT(profile->steps[next]))
		fits = fits && add_chain(profile, rule, good, event_edge(signal, true), 0) &&
		       add_chain(profile, rule, (unsigned)__builtin_ctzll(rule->from),
				 event_edge(signal, true),
				 waits_for_timeout ? rule->max_us : rule->min_us);
	return fits;
}

static uint64_t add_ready_chains(struct profile *profile, signal_set wired)
{
	uint64_t left_out = 0;

	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].to & profile_ready_events(profile) &&
		    !add_ready_chain(profile, wired, &profile->rules[i]))
			left_out |= BIT(i);
	return left_out;
}

_Static_assert(PROFILE_MAX_CHAINS >= PROFILE_MAX_SIGNALS, "each output may have a rise time");

uint64_t rules_make_chains(struct profile *profile, signal_set wired, const struct event_order *up,
			   const struct event_order *down)
{
	profile->chain_count = 0;
	add_rise_chains(profile, up);

	uint64_t left_out = add_ready_chains(profile, wired);

	left_out |= add_chains(profile, up);
	return left_out | add_chains(profile, down);
}
