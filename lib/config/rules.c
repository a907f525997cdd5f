#include "lib/config/rules.h"

#include <errno.h>

#include "lib/base/text.h"
#include "lib/sequencer/route.h"
#include "lib/sequencer/sequencer.h"

struct step_edge {
	unsigned step;
	bool level;
};

static bool as_step_edge(const struct profile *profile, event_set events, struct step_edge *edge)
{
	if (__builtin_popcountll(events) != 1 || events >= BIT(EVENT_DUTY))
		return false;

	const unsigned event = (unsigned)__builtin_ctzll(events);
	const int step = profile_find_step(profile, event / 2);

	*edge = (struct step_edge){ .step = (unsigned)step, .level = event % 2 };
	return step >= 0;
}

static int against_sequence(const struct profile *profile, const struct rule *rule,
			    struct error *error)
{
	char others[256] = "";

	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].from & rule->to && profile->rules[i].to & rule->from)
			text_append(others, sizeof(others), " and rule %s",
				    profile->rules[i].label);
	return error_set(
		error, -EINVAL,
		"rule %s contradicts the order in [sequence]%s; swap its edges or remove it",
		rule->label, others);
}

static int check_rule(const struct profile *profile, const struct rule *rule, struct error *error)
{
	struct step_edge from;
	struct step_edge to;
	const bool same_way = as_step_edge(profile, rule->from, &from) &&
			      as_step_edge(profile, rule->to, &to) && from.level == to.level &&
			      from.step != to.step;

	if (rule->min_us > rule->max_us)
		return error_set(error, -EINVAL,
				 "the minimum of rule %s is above its maximum of %g ms; lower it",
				 rule->label, (double)rule->max_us / MILLISECOND);
	if (same_way && (from.step < to.step) != from.level)
		return against_sequence(profile, rule, error);
	if (rule->max_us == NEVER)
		return 0;
	if (!same_way || (from.step < profile->standby_steps) != (to.step < profile->standby_steps))
		return error_set(error, -EINVAL,
				 "rule %s has a maximum, but the panel may rest between its edges; "
				 "a maximum must join two rising or two falling edges from one "
				 "line of [sequence]",
				 rule->label);
	return 0;
}

/* Names the minimums that lie between a maximum's two edges. */
static int too_tight(const struct route *route, const struct rule *rule, struct error *error)
{
	const struct profile *profile = route->profile;
	uint64_t culprits = 0;
	event_set seen = 0;
	char labels[256] = "";

	for (unsigned i = 0; i < route->count && !(seen & rule->to); i++) {
		const struct action *action = &route->actions[i];

		for (unsigned j = 0; j < profile->rule_count; j++) {
			const struct rule *other = &profile->rules[j];

			if (other != rule && other->from & seen & ~BIT(EVENT_CODE) &&
			    other->to & action->events && other->min_us > 0)
				culprits |= BIT(j);
		}
		if (seen || action->events & rule->from)
			seen |= action->events;
	}
	FOR_EACH_BIT(i, culprits)
		text_list(labels, sizeof(labels), profile->rules[i].label);
	return error_set(error, -EINVAL,
			 "rule %s allows at most %g ms, but the minimums of %s need longer; raise "
			 "the maximum or lower those",
			 rule->label, (double)rule->max_us / MILLISECOND, labels);
}

/* Walks one line of the sequence as fast as its minimums allow, with every pin moving. */
static int check_walk(const struct profile *profile, struct history *history, unsigned steps,
		      struct error *error)
{
	struct route route;
	int64_t now_us = 0;

	history_forget(history);
	route_init(&route, profile, history->high);
	route_add_steps(&route, steps, profile_signals(profile, SIGNAL_PIN), DUTY_FULL);
	for (unsigned i = 0; i < route.count; i++) {
		const int64_t ready_us =
			history_earliest(history, profile, route.actions[i].events);

		now_us = MAX(now_us, ready_us);
		const uint64_t missed = history_record(history, profile, &route.actions[i], now_us);
		if (missed)
			return too_tight(&route, &profile->rules[__builtin_ctzll(missed)], error);
	}
	return 0;
}

int rules_check(const struct profile *profile, struct error *error)
{
	const unsigned cycle[] = { profile->standby_steps, profile->step_count,
				   profile->standby_steps, 0 };
	struct history history;
	int r = 0;

	for (unsigned i = 0; i < profile->rule_count && r == 0; i++)
		r = check_rule(profile, &profile->rules[i], error);
	history_init(&history, 0, 0, 0);
	for (size_t i = 0; i < ARRAY_SIZE(cycle) && r == 0; i++)
		r = check_walk(profile, &history, cycle[i], error);
	return r;
}

static bool resets_by_bus(const struct config *config)
{
	const struct function *mode = &config->profile.functions[SETTING_MODE];

	return mode->resets && mode->by_register && config_has(config, SIGNAL_BUS);
}

/* The events that the daemon makes or sees with this wiring. */
static event_set wired_events(const struct config *config)
{
	const struct profile *profile = &config->profile;
	const signal_set wired = config->wiring.wired;
	event_set events = BIT(EVENT_PICTURE);

	for (unsigned signal = 0; signal < profile->signal_count; signal++)
		if (config_carrier(config, signal) >= 0)
			events |= BIT(event_edge(signal, false)) | BIT(event_edge(signal, true));
	if (config_has(config, SIGNAL_PWM) || config_has(config, SIGNAL_ANALOG))
		events |= BIT(EVENT_DUTY);
	if (config_has(config, SIGNAL_FAULT))
		events |= BIT(EVENT_FAULT_CHECK);
	if (config_has(config, SIGNAL_BUS))
		events |= BIT(EVENT_TRANSFER);
	if (wired & profile_code_pins(profile))
		events |= BIT(EVENT_CODE) | BIT(EVENT_COMMAND) | BIT(EVENT_BLINK);
	if (wired & profile->reset_pins || resets_by_bus(config))
		events |= BIT(EVENT_RESET);
	if (config_watches_video(config))
		events |= BIT(EVENT_VIDEO);
	return events;
}

/* These happen only if the daemon makes or sees them. Other hardware may make any of the rest. */
#define OWN_EVENTS (BIT(EVENT_FAULT_CHECK) | BIT(EVENT_RESET) | BIT(EVENT_VIDEO))

bool rule_is_enforced(const struct config *config, const struct rule *rule)
{
	const event_set wired = wired_events(config);

	return !rule->refused && rule->from & wired && rule->to & wired &&
	       !((rule->from | rule->to) & ~wired & ~OWN_EVENTS);
}

/* Between two steps there is a place for each option pin, and one for the code. */
#define PLACES_PER_STEP 32U
#define LAST_PLACE (PLACES_PER_STEP * (PROFILE_MAX_SIGNALS + 1))

/* When each event comes in a power-up, or in a power-down. 0 means that it is no part of it. */
struct order {
	unsigned places[EVENT_COUNT];
	unsigned first_pin; /* the place at which the option pins start */
};

static void find_order(const struct profile *profile, bool up, struct order *order)
{
	const unsigned before_pins =
		up ? profile->pin_steps : profile->step_count - profile->pin_steps;
	const unsigned running = PLACES_PER_STEP * profile->standby_steps + 1;
	unsigned *places = order->places;

	*order = (struct order){ .first_pin = PLACES_PER_STEP * before_pins + 1 };
	for (unsigned step = 0; step < profile->step_count; step++)
		places[event_edge(profile->steps[step], up)] =
			PLACES_PER_STEP * (up ? step + 1 : profile->step_count - step);
	if (up) {
		places[EVENT_TRANSFER] = places[EVENT_COMMAND] = places[EVENT_RESET] = running;
		places[EVENT_VIDEO] = running + 1;
		places[EVENT_DUTY] = places[EVENT_BLINK] = LAST_PLACE;
		places[EVENT_FAULT_CHECK] = places[EVENT_PICTURE] = LAST_PLACE;
	}
	FOR_EACH_BIT(pin, profile_signals(profile, SIGNAL_PIN)) {
		const bool coded = profile_code_pins(profile) & BIT(pin);
		const unsigned place = order->first_pin + (coded ? PROFILE_MAX_SIGNALS : pin);

		places[event_edge(pin, up)] = place;
		if (coded)
			places[EVENT_CODE] = place;
		if (profile->reset_pins & BIT(pin))
			places[EVENT_RESET] = place;
	}
}

static event_set edges_of(signal_set signals, bool level)
{
	event_set edges = 0;

	FOR_EACH_BIT(signal, signals)
		edges |= BIT(event_edge(signal, level));
	return edges;
}

static int refuse_pair(const struct profile *profile, const struct rule *rule, event_set from,
		       event_set to, const char *reason, struct error *error)
{
	char names[2][64];

	profile_describe_events(profile, BIT(__builtin_ctzll(from)), names[0], sizeof(names[0]));
	profile_describe_events(profile, BIT(__builtin_ctzll(to)), names[1], sizeof(names[1]));
	return error_set(error, -EINVAL, "rule %s wants \"%s\" after \"%s\", but %s", rule->label,
			 names[1], names[0], reason);
}

/* Pairs of events that the daemon cannot keep in order, wherever they stand in the sequence. */
static int check_kinds(const struct config *config, const struct rule *rule, event_set wired,
		       struct error *error)
{
	const struct profile *profile = &config->profile;
	const signal_set steps = profile_steps(profile, profile->step_count);
	const signal_set light = steps & ~profile_steps(profile, profile->standby_steps);
	const signal_set pins = profile_signals(profile, SIGNAL_PIN);
	const event_set bus = BIT(EVENT_TRANSFER) | (resets_by_bus(config) ? BIT(EVENT_RESET) : 0);
	const event_set code_events = BIT(EVENT_CODE) | BIT(EVENT_COMMAND) | BIT(EVENT_BLINK);
	const event_set code_edges = edges_of(profile_code_pins(profile), false) * 3;
	/* A wait before any other edge of one pin would show the module half a code. */
	const event_set code_lead = BIT(event_edge(profile->code_pins[0], true));
	const char *const together =
		"the pins of a code move together; write \"pin code\" for them";
	/* "change" is left out: after a command, it only asks for a pause. */
	const event_set pin_rises = edges_of(pins, true) & ~(rule->to << 1);
	const struct {
		event_set from, to;
		const char *reason;
	} pairs[] = {
		{ BIT(EVENT_FAULT_CHECK) | BIT(EVENT_PICTURE), UINT64_MAX,
		  "no wait can start there; start it at an edge, and add the wait that leads "
		  "there" },
		{ UINT64_MAX, BIT(EVENT_VIDEO),
		  "paneld cannot delay an input; end the rule at the edge that must wait" },
		{ bus | BIT(EVENT_COMMAND), edges_of(steps, true) | pin_rises,
		  "a power-up does not wait for commands to the module; start the rule at an "
		  "edge" },
		{ bus, edges_of(light, false),
		  "the backlight must go off without waiting for the bus; remove the rule" },
		{ code_events | code_edges, code_edges, together },
		{ code_edges, code_events, together },
		{ UINT64_MAX, code_edges & ~rule->to ? code_edges & ~code_lead : 0, together },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++) {
		const event_set from = rule->from & wired & pairs[i].from;
		const event_set to = rule->to & wired & pairs[i].to;

		if (from && to)
			return refuse_pair(profile, rule, from, to, pairs[i].reason, error);
	}
	return 0;
}

static bool is_pin_place(const struct order *order, unsigned place)
{
	return place >= order->first_pin && place <= order->first_pin + PROFILE_MAX_SIGNALS;
}

static const char *order_reason(const struct order *order, unsigned from, unsigned to)
{
	if (from == EVENT_VIDEO)
		return "only the steps under \"on\" in [sequence] wait for valid video; end the "
		       "rule at one of those";
	if (is_pin_place(order, order->places[from]) && is_pin_place(order, order->places[to]))
		return "option pins rise and fall in the order of [signals], and the code last; "
		       "change that order, or remove the rule";
	return "that contradicts the order in [sequence]; change the order, or remove the rule";
}

static int check_order(const struct config *config, const struct order *order,
		       const struct rule *rule, event_set wired, struct error *error)
{
	/* These come on request, so a rule that starts there only asks for a pause. */
	const event_set requests =
		BIT(EVENT_DUTY) | BIT(EVENT_BLINK) | BIT(EVENT_COMMAND) | BIT(EVENT_TRANSFER) |
		(config->profile.reset_pins & config->wiring.wired ? 0 : BIT(EVENT_RESET));

	FOR_EACH_BIT(from, rule->from & wired & ~requests) {
		FOR_EACH_BIT(to, rule->to & wired) {
			const bool either_way = rule->from & BIT(to) && rule->to & BIT(from);

			if (order->places[to] && order->places[to] < order->places[from] &&
			    !either_way)
				return refuse_pair(&config->profile, rule, BIT(from), BIT(to),
						   order_reason(order, from, to), error);
		}
	}
	return 0;
}

/* "mode change" and "duty change" are events of their own, whatever the signals are called. */
static int check_names(const struct profile *profile, const struct rule *rule, struct error *error)
{
	const struct {
		const char *name;
		enum event event;
		signal_set same; /* for these signals, both readings agree */
	} words[] = {
		{ "mode", EVENT_RESET, profile->reset_pins },
		{ "duty", EVENT_DUTY, profile_signals(profile, SIGNAL_PWM) },
	};
	const signal_set outputs =
		profile_steps(profile, profile->step_count) | profile_signals(profile, SIGNAL_PIN);

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		const int signal = profile_find_signal(profile, words[i].name);

		if ((rule->from | rule->to) & BIT(words[i].event) && signal >= 0 &&
		    outputs & ~words[i].same & BIT(signal))
			return error_set(error, -EINVAL,
					 "in rule %s, \"%s change\" is an event of its own and no "
					 "edge of that signal; rename the signal",
					 rule->label, words[i].name);
	}
	return 0;
}

/* Returns the maximums that the sequencer misses on its way from these levels. */
static uint64_t find_misses(const struct profile *profile, signal_set high,
			    const struct target *target)
{
	struct history history;
	uint64_t missed = 0;
	int64_t now_us = 0;

	history_init(&history, high, 0, 0);
	history_forget(&history);
	for (unsigned i = 0; i < PROFILE_MAX_SIGNALS; i++) {
		const struct action action = sequencer_next(profile, target, &history, now_us);

		if (action.kind == ACTION_REST)
			break;
		now_us = action.at_us;
		missed |= history_record(&history, profile, &action, now_us);
	}
	return missed;
}

/* rules_check walks whole lines with every pin moving. A reversal starts at any step. */
static uint64_t find_all_misses(const struct profile *profile, signal_set pins)
{
	struct target target = { .pins = pins, .duty = profile->backlight.max_duty };
	uint64_t missed = 0;

	for (unsigned height = 0; height <= profile->step_count; height++) {
		const signal_set steps = profile_steps(profile, height);

		target.steps = profile->step_count;
		missed |= find_misses(profile, steps | (height > profile->pin_steps ? pins : 0),
				      &target);
		target.steps = 0;
		missed |= find_misses(profile, steps | (height >= profile->pin_steps ? pins : 0),
				      &target);
	}
	return missed;
}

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

static event_set events_at(const struct order *order, unsigned place)
{
	event_set events = 0;

	for (unsigned event = 0; event < EVENT_COUNT; event++)
		events |= order->places[event] == place ? BIT(event) : 0;
	return events;
}

/*
 * A pin that stays low makes no edge, yet the waits before and after it must add up. This follows
 * the rules from one event through the pins. Returns the rules whose chains found no room.
 */
static uint64_t add_chains_from(struct profile *profile, const struct order *order, unsigned source)
{
	int64_t pins_us[PROFILE_MAX_SIGNALS + 1] = { 0 }; /* from the source to each pin's place */
	uint64_t reached = 0;
	const unsigned start = order->places[source];
	uint64_t left_out = 0;

	for (unsigned place = start; place == start || is_pin_place(order, place);
	     place = MAX(place + 1, order->first_pin)) {
		if (place != start && !(reached & BIT(place - order->first_pin)))
			continue;

		const int64_t before_us = place == start ? 0 : pins_us[place - order->first_pin];
		const event_set here = place == start ? BIT(source) : events_at(order, place);
		for (unsigned i = 0; i < profile->rule_count; i++) {
			const struct rule *rule = &profile->rules[i];
			const int64_t sum_us = before_us + rule->min_us;

			FOR_EACH_BIT(to, rule->from & here ? rule->to : 0) {
				const unsigned end = order->places[to];

				if (end <= place)
					continue;
				if (is_pin_place(order, end)) {
					const unsigned pin = end - order->first_pin;

					pins_us[pin] = MAX(pins_us[pin], sum_us);
					reached |= BIT(pin);
				}
				if (place != start && !add_chain(profile, rule, source, to, sum_us))
					left_out |= BIT(i);
			}
		}
	}
	return left_out;
}

static uint64_t add_chains(struct profile *profile, const struct order *order)
{
	uint64_t left_out = 0;

	for (unsigned event = 0; event < EVENT_COUNT; event++)
		if (order->places[event] && profile_signals(profile, SIGNAL_PIN))
			left_out |= add_chains_from(profile, order, event);
	return left_out;
}

int rules_prepare(struct config *config, struct error *error)
{
	struct profile *profile = &config->profile;
	const event_set wired = wired_events(config);
	struct order up;
	struct order down;
	int r = 0;

	find_order(profile, true, &up);
	find_order(profile, false, &down);
	profile->chain_count = 0;

	uint64_t left_out = add_chains(profile, &up);
	left_out |= add_chains(profile, &down);

	const uint64_t missed = find_all_misses(profile, 0) |
				find_all_misses(profile, profile_signals(profile, SIGNAL_PIN) &
								 config->wiring.wired);

	/* Backwards, so that the error that stays is the first rule's. */
	for (unsigned i = profile->rule_count; i-- > 0;) {
		struct rule *rule = &profile->rules[i];

		rule->refused = true;
		if (left_out & BIT(i))
			error_set(error, 0,
				  "rule %s continues too many waits that end at option pins; write "
				  "the waits between the outputs instead",
				  rule->label);
		else if (missed & BIT(i) && !((rule->from | rule->to) & ~wired))
			error_set(error, 0,
				  "rule %s allows at most %g ms, but the minimums need longer "
				  "after a "
				  "reversal or when a pin stays low; raise the maximum or lower "
				  "those",
				  rule->label, (double)rule->max_us / MILLISECOND);
		else
			rule->refused = check_names(profile, rule, error) < 0 ||
					check_kinds(config, rule, wired, error) < 0 ||
					check_order(config, &up, rule, wired, error) < 0 ||
					check_order(config, &down, rule, wired, error) < 0;
		r = rule->refused ? -EINVAL : r;
	}
	return r;
}
