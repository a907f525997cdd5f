/* Checks that a profile's rules agree with each other and with its sequence, for any wiring. */
#include <errno.h>

#include "lib/base/text.h"
#include "lib/config/rules.h"
#include "lib/sequencer/route.h"

struct step_edge {
	unsigned step;
	bool level;
};

/* Whether the events are exactly one edge of one step. */
static bool as_step_edge(const struct profile *profile, event_set events, struct step_edge *edge)
{
	if (__builtin_popcountll(events) != 1 || events >= BIT(EVENT_DUTY))
		return false;

	const unsigned event = (unsigned)__builtin_ctzll(events);
	const int step = profile_find_step(profile, event / 2);

	*edge = (struct step_edge){ .step = (unsigned)step, .level = event % 2 };
	return step >= 0;
}

static int refuse_reversed(const struct profile *profile, const struct rule *rule, bool falling,
			   struct error *error)
{
	char others[256] = "";

	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].from & rule->to && profile->rules[i].to & rule->from)
			text_append(others, sizeof(others), " and rule %s",
				    profile->rules[i].label);
	return error_set(error, -EINVAL,
			 "rule %s contradicts the order in [sequence]%s; " RULES_ADVICE "%s",
			 rule->label, others,
			 falling ? ". Power-down is always the reverse of power-up; a module that "
				   "needs another order needs a kernel driver"
				 : "");
}

/* "STEP on -> INPUT good" is a time-out, and "INPUT good -> STEP on" is a wait. */
static int check_ready_rule(const struct profile *profile, const struct rule *rule,
			    struct error *error)
{
	const event_set ready = profile_ready_events(profile);
	const bool ends_at_input = rule->to & ready;
	const event_set good = ends_at_input ? rule->to : rule->from & ready;
	struct step_edge edge;

	if (!as_step_edge(profile, ends_at_input ? rule->from : rule->to, &edge) || !edge.level ||
	    (ends_at_input && __builtin_popcountll(good) != 1))
		return error_set(
			error, -EINVAL,
			"rule %s must join a ready input and the rise of one output; write it "
			"as \"vcc on -> pg good\" or as \"pg good -> video on\"",
			rule->label);
	if (ends_at_input &&
	    profile_steps_before(profile, (unsigned)__builtin_ctzll(good) / 2) <= edge.step)
		return error_set(error, -EINVAL,
				 "rule %s expects an input after an output that waits for that "
				 "input; " RULES_ADVICE,
				 rule->label);
	return 0;
}

static int check_rule(const struct profile *profile, const struct rule *rule, struct error *error)
{
	struct step_edge from;
	struct step_edge to;
	const bool same_direction = as_step_edge(profile, rule->from, &from) &&
				    as_step_edge(profile, rule->to, &to) &&
				    from.level == to.level && from.step != to.step;

	if (rule->min_us > rule->max_us)
		return error_set(
			error, -EINVAL,
			"the minimum of rule %s is above its maximum of %g ms; correct one of them",
			rule->label, (double)rule->max_us / MILLISECOND);
	if (rule->max_is_timeout)
		return check_ready_rule(profile, rule, error);
	if (same_direction && (from.step < to.step) != from.level)
		return refuse_reversed(profile, rule, !from.level, error);
	if (rule->max_us == NEVER)
		return 0;
	if (!same_direction ||
	    (from.step < profile->standby_steps) != (to.step < profile->standby_steps))
		return error_set(error, -EINVAL,
				 "rule %s has a maximum, but the panel may rest between its edges, "
				 "or one is no step; "
				 "a maximum must join two rising or two falling edges from one "
				 "line of [sequence]. Keep the order: list both outputs on one "
				 "line, or write only the minimum",
				 rule->label);
	return 0;
}

/* The error names the minimums that lie between the two edges of the maximum. */
static int refuse_short_maximum(const struct route *route, const struct rule *rule,
				struct error *error)
{
	const struct profile *profile = route->profile;
	uint64_t between = 0;
	event_set seen = 0;
	char labels[256] = "";

	for (unsigned i = 0; i < route->count && !(seen & rule->to); i++) {
		const struct action *action = &route->actions[i];

		for (unsigned j = 0; j < profile->rule_count; j++) {
			const struct rule *other = &profile->rules[j];

			if (other != rule && other->from & seen & ~BIT(EVENT_CODE) &&
			    other->to & action->events && other->min_us > 0)
				between |= BIT(j);
		}
		if (seen || action->events & rule->from)
			seen |= action->events;
	}
	FOR_EACH_BIT(i, between)
		text_list(labels, sizeof(labels), profile->rules[i].label);
	return error_set(
		error, -EINVAL,
		"rule %s allows at most %g ms, but the minimums of %s need longer; " RULES_ADVICE,
		rule->label, (double)rule->max_us / MILLISECOND, labels);
}

/* Simulates the way to a power state as fast as the minimums allow, with every pin moving. */
static int check_maximums(const struct profile *profile, struct history *history, unsigned steps,
			  struct error *error)
{
	struct route route;
	int64_t now_us = 0;

	history_clear_times(history);
	route_init(&route, profile, history->high);
	route_add_steps(&route, steps, profile_signals(profile, SIGNAL_PIN), DUTY_FULL);
	for (unsigned i = 0; i < route.count; i++) {
		const int64_t ready_us =
			history_earliest(history, profile, route.actions[i].events);

		now_us = MAX(now_us, ready_us);
		const uint64_t missed = history_record(history, profile, &route.actions[i], now_us);
		if (missed)
			return refuse_short_maximum(
				&route, &profile->rules[__builtin_ctzll(missed)], error);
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
		r = check_maximums(profile, &history, cycle[i], error);
	return r;
}
