#include "lib/sequencer/sequencer.h"

#include "lib/sequencer/route.h"

/*
 * With minimums alone, the next action is the first edge of the route to the target, as early as
 * the rules allow. Most of this file is for the maximums:
 *
 *  - The edge that starts a maximum is delayed until the edge that ends it can follow in time.
 *  - If the target reverses while a maximum runs, the first edge is undone if that needs no wait.
 *    Otherwise the sequence continues to the second edge, and reverses after it.
 *  - While a maximum runs, only the route's edges are made. Other changes of settings wait.
 */

static const struct action rest = { .kind = ACTION_NONE, .at_us = NEVER };

/* Whether the route, followed without any wait, ends every maximum that is running. */
static bool ends_maximums_at_once(const struct route *route, const struct history *history,
				  int64_t now_us)
{
	struct history simulated = *history;

	for (unsigned i = 0;
	     i < route->count && simulated.running_maximums & history->running_maximums; i++) {
		if (history_earliest(&simulated, route->profile, route->actions[i].events) > now_us)
			return false;
		history_record(&simulated, route->profile, &route->actions[i], now_us);
	}
	return !(simulated.running_maximums & history->running_maximums);
}

/* The number of steps of the next power state beyond a running maximum's second edge. */
static unsigned steps_to_continue(const struct profile *profile, const struct history *history)
{
	const struct rule *rule = &profile->rules[__builtin_ctzll(history->running_maximums)];
	const unsigned edge = (unsigned)__builtin_ctzll(rule->to);
	const bool in_standby = profile_steps(profile, profile->standby_steps) & BIT(edge / 2);

	if (edge % 2)
		return in_standby ? profile->standby_steps : profile->step_count;
	return in_standby ? 0 : profile->standby_steps;
}

/*
 * The earliest time for the route's first edge. If that edge starts a maximum, the time is so late
 * that no earlier event can delay any edge up to the one that ends the maximum.
 */
static int64_t route_start(const struct route *route, const struct history *history)
{
	struct history simulated = *history;
	int64_t start_us = INT64_MIN;
	int64_t offset_us = 0;

	history_clear_times(&simulated);
	for (unsigned i = 0; i < route->count; i++) {
		const struct action *action = &route->actions[i];
		const int64_t within_route_us =
			history_earliest(&simulated, route->profile, action->events);
		const int64_t ready_us = history_earliest(history, route->profile, action->events);

		offset_us = MAX(offset_us, within_route_us);
		start_us = MAX(start_us, ready_us - offset_us);
		history_record(&simulated, route->profile, action, offset_us);
		if (history->running_maximums || !simulated.running_maximums)
			break;
	}
	return start_us;
}

/* A route, its first action with a time, and whether it meets the running maximums. */
struct plan {
	struct route route;
	struct action first;
	bool on_time;
	bool waits_for_input; /* so it has no first action yet */
};

/* Simulates the route as fast as the minimums allow, until no maximum is running. */
static bool is_on_time(const struct route *route, const struct history *history, int64_t now_us)
{
	struct history simulated = *history;

	for (unsigned i = 0; i < route->count && simulated.running_maximums; i++) {
		const struct action *action = &route->actions[i];
		const int64_t ready_us =
			history_earliest(&simulated, route->profile, action->events);

		now_us = MAX(now_us, ready_us);
		if (history_record(&simulated, route->profile, action, now_us))
			return false;
	}
	return !simulated.running_maximums;
}

static void make_plan(struct plan *plan, const struct profile *profile, const struct target *target,
		      const struct history *history, int64_t now_us)
{
	route_init(&plan->route, profile, history->high);
	route_add_steps(&plan->route, target->steps, target->pins, target->duty);
	plan->on_time = is_on_time(&plan->route, history, now_us);
	plan->first = rest;
	plan->waits_for_input = false;
	if (plan->route.count == 0)
		return;
	if (history_awaited(history, profile, plan->route.actions[0].events)) {
		plan->waits_for_input = true;
		return;
	}
	plan->first = plan->route.actions[0];
	plan->first.at_us = route_start(&plan->route, history);
	plan->first.planned_pins = target->pins;
}

/* Plans for the running maximum's second edge, with the earlier pins if the new ones delay it. */
static void plan_to_continue(struct plan *plan, const struct profile *profile, struct target target,
			     const struct history *history, int64_t now_us)
{
	struct plan unchanged;

	target.steps = steps_to_continue(profile, history);
	make_plan(plan, profile, &target, history, now_us);
	if (plan->on_time)
		return;
	target.pins = history->planned_pins;
	make_plan(&unchanged, profile, &target, history, now_us);
	if (unchanged.on_time)
		*plan = unchanged;
}

/* Maximums for rising and for falling edges run together only while an edge is being undone. */
static bool is_undoing(const struct profile *profile, const struct history *history)
{
	uint64_t directions = 0;

	FOR_EACH_BIT(i, history->running_maximums)
		directions |= BIT(__builtin_ctzll(profile->rules[i].to) % 2);
	return directions == 3;
}

/* The next edge of the power sequence. */
static struct action next_step(const struct profile *profile, const struct target *target,
			       const struct history *history, int64_t now_us)
{
	struct plan toward_target;
	struct plan continuing;

	make_plan(&toward_target, profile, target, history, now_us);
	if (!history->running_maximums || (toward_target.on_time && is_undoing(profile, history)))
		return toward_target.first;
	plan_to_continue(&continuing, profile, *target, history, now_us);
	/* A ready input may never turn good, so it must not block a reversal. */
	if (continuing.waits_for_input)
		return toward_target.first;
	if (toward_target.on_time != continuing.on_time)
		return toward_target.on_time ? toward_target.first : continuing.first;

	/* Both plans are on time, or both are late. */
	const int64_t undo_us = MAX(toward_target.first.at_us, now_us);
	const bool undoes = toward_target.first.kind == ACTION_SET &&
			    undo_us <= MAX(continuing.first.at_us, now_us) &&
			    ends_maximums_at_once(&toward_target.route, history, undo_us);

	return undoes ? toward_target.first : continuing.first;
}

/* A wait that counts from the end of a transfer cannot start while one is running. */
static bool awaits_transfer(const struct profile *profile, const struct history *history,
			    event_set events)
{
	for (unsigned i = 0; history->transferring && i < profile->rule_count; i++)
		if (profile->rules[i].from & BIT(EVENT_TRANSFER) && profile->rules[i].to & events)
			return true;
	return false;
}

static struct action at_earliest_time(const struct profile *profile, const struct history *history,
				      struct action action)
{
	if (awaits_transfer(profile, history, action.events) ||
	    history_awaited(history, profile, action.events))
		return rest;
	action.at_us = history_earliest(history, profile, action.events);
	action.planned_pins = history->planned_pins;
	return action;
}

static struct action next_pin(const struct profile *profile, const struct history *history,
			      signal_set mask, signal_set pins, event_set events)
{
	struct route route;

	route_init(&route, profile, history->high);
	route_add_pins(&route, mask, pins);
	if (route.count == 0)
		return rest;
	route.actions[0].events |= events;
	return at_earliest_time(profile, history, route.actions[0]);
}

static struct action next_duty(const struct profile *profile, const struct target *target,
			       const struct history *history)
{
	if (history->duty == 0 || history->duty == target->duty ||
	    target->steps < profile->step_count)
		return rest;
	return at_earliest_time(profile, history,
				(struct action){
					.kind = ACTION_SET,
					.signal = (unsigned)profile_find_kind(profile, SIGNAL_PWM),
					.value = target->duty,
					.events = BIT(EVENT_DUTY),
				});
}

/* Keeps the earlier action in `best`. If both are due at the same time, `best` stays. */
static void keep_earlier(struct action *best, struct action other, int64_t now_us)
{
	other.at_us = MAX(other.at_us, now_us);
	if (other.at_us < best->at_us)
		*best = other;
}

/* The option pins, except the code pins, that the backlight, the duty and the bus allow to move. */
static signal_set movable_pins(const struct profile *profile, const struct history *history)
{
	signal_set pins = profile_signals(profile, SIGNAL_PIN) & ~profile_code_pins(profile);

	if (route_height(profile, history->high) == profile->step_count)
		pins &= ~profile->dark_pins;
	if (history->duty != 0 && history->duty != profile->backlight.max_duty)
		pins &= ~(profile->full_duty_pins & ~history->high);
	if (history->transferring)
		pins &= ~profile->reset_pins;
	return pins;
}

/* The changes of duty, option pins and registers, in standby or above. */
static void keep_earliest_setting(struct action *best, const struct profile *profile,
				  const struct target *target, const struct history *history,
				  int64_t now_us)
{
	const signal_set moving = history->high ^ target->pins;

	keep_earlier(best, next_duty(profile, target, history), now_us);
	FOR_EACH_BIT(pin, movable_pins(profile, history) & moving)
		keep_earlier(best, next_pin(profile, history, BIT(pin), target->pins, 0), now_us);
	/* A reset erases the code and the registers, so they are sent after it. */
	if (moving & profile->reset_pins)
		return;
	keep_earlier(best,
		     next_pin(profile, history, profile_code_pins(profile), target->pins,
			      target->code_events),
		     now_us);
	/* The registers are written after the code, because they have more levels than it has. */
	if (target->transfer.kind == ACTION_TRANSFER && !history->transferring &&
	    !(moving & profile_code_pins(profile)))
		keep_earlier(best, at_earliest_time(profile, history, target->transfer), now_us);
}

/*
 * The number of steps that stay high while a "dark" pin moves: all but the last, or only those of
 * standby if a maximum starts or ends at the last.
 */
static unsigned dark_steps(const struct profile *profile)
{
	const event_set last_step_edges =
		UINT64_C(3) << event_edge(profile->steps[profile->step_count - 1], false);

	for (unsigned i = 0; i < profile->rule_count; i++)
		if (rule_has_deadline(&profile->rules[i]) &&
		    (profile->rules[i].from | profile->rules[i].to) & last_step_edges)
			return profile->standby_steps;
	return profile->step_count - 1;
}

/* Adjusts the target for "dark" pins, "full-duty" pins and a running transfer. */
static struct target adjust_target(const struct profile *profile, struct target target,
				   const struct history *history)
{
	if ((history->high ^ target.pins) & profile->dark_pins)
		target.steps = MIN(target.steps, dark_steps(profile));
	if ((history->high | target.pins) & profile->full_duty_pins)
		target.duty = profile->backlight.max_duty;
	if (history->transferring)
		target.steps = MAX(target.steps, profile->standby_steps);
	return target;
}

struct action sequencer_next(const struct profile *profile, const struct target *target,
			     const struct history *history, int64_t now_us)
{
	const struct target adjusted = adjust_target(profile, *target, history);
	const unsigned height = route_height(profile, history->high);
	const signal_set out_of_order = history->high &
					profile_steps(profile, profile->step_count) &
					~profile_steps(profile, height);
	const signal_set code_pins_left = history->code_pins_left;
	struct action best = rest;

	/* A code that is partly set is completed before all else. */
	if (code_pins_left) {
		keep_earlier(&best,
			     next_pin(profile, history, code_pins_left,
				      history->high ^ code_pins_left, 0),
			     now_us);
		return best;
	}
	/* A setting could start a wait that delays the second edge of a running maximum. */
	if (!out_of_order && !history->running_maximums && target->steps > 0 &&
	    height >= profile->standby_steps)
		keep_earliest_setting(&best, profile, &adjusted, history, now_us);
	keep_earlier(&best, next_step(profile, &adjusted, history, now_us), now_us);
	return best;
}
