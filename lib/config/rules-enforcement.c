/* Decides which rules the daemon enforces with a config's wiring, and which it must refuse. */
#include <errno.h>

#include "lib/config/event-order.h"
#include "lib/config/rules-chains.h"
#include "lib/config/rules.h"
#include "lib/sequencer/sequencer.h"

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
		if (config_output_for(config, signal) >= 0)
			events |= BIT(event_edge(signal, false)) | BIT(event_edge(signal, true));
	if (config_has(config, SIGNAL_PWM) || config_has(config, SIGNAL_ANALOG))
		events |= BIT(EVENT_DUTY);
	if (config_has(config, SIGNAL_FAULT))
		events |= BIT(EVENT_FAULT_CHECK);
	if (config_has(config, SIGNAL_BUS))
		events |= BIT(EVENT_TRANSFER);
	if (wired & profile_code_pins(profile))
		events |= BIT(EVENT_CODE) | BIT(EVENT_COMMAND) | BIT(EVENT_AUTO_BLANK);
	if (wired & profile->reset_pins || resets_by_bus(config))
		events |= BIT(EVENT_RESET);
	if (config_watches_video(config))
		events |= BIT(EVENT_VIDEO);
	return events;
}

/* These never happen without the daemon. Other hardware can cause any other event. */
#define OWN_EVENTS (BIT(EVENT_FAULT_CHECK) | BIT(EVENT_RESET) | BIT(EVENT_VIDEO))

bool rule_minimum_is_enforced(const struct config *config, const struct rule *rule)
{
	const event_set wired = wired_events(config);

	return !rule->refused && rule->from & wired && rule->to & wired &&
	       !((rule->from | rule->to) & ~wired & ~OWN_EVENTS);
}

bool rule_is_enforced(const struct config *config, const struct rule *rule)
{
	return rule_minimum_is_enforced(config, rule) && !rule->max_not_kept;
}

/* Whether a slow output, or a wait for a ready input, is part of the time that a maximum limits. */
static bool spans_slow_step(const struct config *config, const struct rule *rule)
{
	const struct profile *profile = &config->profile;
	const unsigned to_edge = (unsigned)__builtin_ctzll(rule->to);
	const int from = profile_find_step(profile, (unsigned)__builtin_ctzll(rule->from) / 2);
	const int to = profile_find_step(profile, to_edge / 2);

	if (from < 0 || to < 0)
		return false;
	FOR_EACH_BIT(input, profile_signals(profile, SIGNAL_READY) & config->wiring.wired) {
		const int step = (int)profile_steps_before(profile, input);

		if (from < step && step <= to)
			return true;
	}
	return profile_steps(profile, (unsigned)MAX(from, to) + 1) &
	       ~profile_steps(profile, (unsigned)MIN(from, to)) & config->wiring.wired &
	       ~config_wires(config, WIRE_LINE);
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
	const event_set code_events = BIT(EVENT_CODE) | BIT(EVENT_COMMAND) | BIT(EVENT_AUTO_BLANK);
	const event_set code_edges = edges_of(profile_code_pins(profile), false) * 3;
	/* Only this edge is always the first of a code. A wait before another splits the code. */
	const event_set first_code_edge = BIT(event_edge(profile->code_pins[0], true));
	const char *const together =
		"the pins of a code move together; write \"pin code\" for them";
	/* A rule that ends at a pin's "change" is allowed: it sets a pause after a command. */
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
		  "the backlight must go off without waiting for the bus; leave the bus unwired" },
		{ code_events | code_edges, code_edges, together },
		{ code_edges, code_events, together },
		{ UINT64_MAX, code_edges & ~rule->to ? code_edges & ~first_code_edge : 0,
		  together },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++) {
		const event_set from = rule->from & wired & pairs[i].from;
		const event_set to = rule->to & wired & pairs[i].to;

		if (from && to)
			return refuse_pair(profile, rule, from, to, pairs[i].reason, error);
	}
	return 0;
}

static const char *order_reason(const struct event_order *order, unsigned from, unsigned to)
{
	if (from == EVENT_VIDEO)
		return "only the steps under \"on\" in [sequence] wait for valid video; end the "
		       "rule at one of those";
	if (event_order_is_pin(order, order->positions[from]) &&
	    event_order_is_pin(order, order->positions[to]))
		return "option pins rise and fall in the order of [signals], and the code last; "
		       "list them in the datasheet's order";
	return "that contradicts the order in [sequence]; " RULES_ADVICE;
}

static int check_order(const struct config *config, const struct event_order *order,
		       const struct rule *rule, event_set wired, struct error *error)
{
	/* These happen on request, at any time. A rule from them sets a pause, not an order. */
	const event_set requests =
		BIT(EVENT_DUTY) | BIT(EVENT_AUTO_BLANK) | BIT(EVENT_COMMAND) | BIT(EVENT_TRANSFER) |
		(config->profile.reset_pins & config->wiring.wired ? 0 : BIT(EVENT_RESET));

	FOR_EACH_BIT(from, rule->from & wired & ~requests) {
		FOR_EACH_BIT(to, rule->to & wired) {
			const bool either_way = rule->from & BIT(to) && rule->to & BIT(from);

			if (order->positions[to] && order->positions[to] < order->positions[from] &&
			    !either_way)
				return refuse_pair(&config->profile, rule, BIT(from), BIT(to),
						   order_reason(order, from, to), error);
		}
	}
	return 0;
}

/* "mode change" and "duty change" never mean the edge of a signal named "mode" or "duty". */
static int check_names(const struct profile *profile, const struct rule *rule, struct error *error)
{
	const struct {
		const char *name;
		enum event event;
		signal_set same; /* for these signals, the event and the edge are the same */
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
	history_clear_times(&history);
	for (unsigned i = 0; i < PROFILE_MAX_SIGNALS; i++) {
		const struct action action = sequencer_next(profile, target, &history, now_us);

		if (action.kind == ACTION_NONE)
			break;
		now_us = action.at_us;
		missed |= history_record(&history, profile, &action, now_us);
	}
	return missed;
}

/* Starts from each step, as a reversal does. rules_check starts only from the power states. */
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

int rules_prepare(struct config *config, struct error *error)
{
	struct profile *profile = &config->profile;
	const event_set wired = wired_events(config);
	struct event_order up;
	struct event_order down;
	int r = 0;

	event_order_init(&up, profile, true);
	event_order_init(&down, profile, false);

	const uint64_t left_out = rules_make_chains(profile, config->wiring.wired, &up, &down);
	const uint64_t missed = find_all_misses(profile, 0) |
				find_all_misses(profile, profile_signals(profile, SIGNAL_PIN) &
								 config->wiring.wired);

	/* In reverse, so that the error describes the first rule that is refused. */
	for (unsigned i = profile->rule_count; i-- > 0;) {
		struct rule *rule = &profile->rules[i];

		rule->max_not_kept = rule_has_deadline(rule) && spans_slow_step(config, rule);
		rule->refused = true;
		if (left_out & BIT(i))
			error_set(error, 0,
				  "rule %s continues too many waits that end at option pins; write "
				  "the waits between the outputs instead",
				  rule->label);
		else if (missed & BIT(i) && !((rule->from | rule->to) & ~wired))
			error_set(error, 0,
				  "rule %s allows at most %g ms, but the minimums need longer "
				  "after a reversal, when a pin stays low, or with rise= in "
				  "[wiring]; " RULES_ADVICE,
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
