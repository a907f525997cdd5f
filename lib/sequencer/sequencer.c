#include "lib/sequencer/sequencer.h"

#include "lib/sequencer/route.h"

static const struct action rest = { .kind = ACTION_REST, .at_us = NEVER };

/* Whether the route, followed without any wait, ends every maximum that is running. */
static bool disarms_at_once(const struct route *route, const struct history *history,
			    int64_t now_us)
{
	struct history ahead = *history;

	for (unsigned i = 0; i < route->count && ahead.armed & history->armed; i++) {
		if (history_earliest(&ahead, route->profile, route->actions[i].events) > now_us)
			return false;
		history_record(&ahead, route->profile, &route->actions[i], now_us);
	}
	return !(ahead.armed & history->armed);
}

/* The power state that lies in the direction of a running maximum's second edge. */
static unsigned steps_onward(const struct profile *profile, const struct history *history)
{
	const struct rule *rule = &profile->rules[__builtin_ctzll(history->armed)];
	const unsigned edge = (unsigned)__builtin_ctzll(rule->to);
	const bool logic = profile_steps(profile, profile->standby_steps) & BIT(edge / 2);

	if (edge % 2)
		return logic ? profile->standby_steps : profile->step_count;
	return logic ? 0 : profile->standby_steps;
}

/*
 * When the first edge may come. If it starts a maximum, it is held back until nothing from the
 * past can delay any edge up to the one that ends it.
 */
static int64_t route_start(const struct route *route, const struct history *history)
{
	struct history ahead = *history;
	int64_t start_us = INT64_MIN;
	int64_t offset_us = 0;

	history_forget(&ahead);
	for (unsigned i = 0; i < route->count; i++) {
		const struct action *action = &route->actions[i];
		const int64_t chained_us = history_earliest(&ahead, route->profile, action->events);
		const int64_t ready_us = history_earliest(history, route->profile, action->events);

		offset_us = MAX(offset_us, chained_us);
		start_us = MAX(start_us, ready_us - offset_us);
		history_record(&ahead, route->profile, action, offset_us);
		if (history->armed || !ahead.armed)
			break;
	}
	return start_us;
}

/* One way to go on: a route, its first action, and whether it keeps the maximums. */
struct plan {
	struct route route;
	struct action first;
	bool on_time;
};

/* Follows the route as fast as the minimums allow, until no maximum is running. */
static bool is_on_time(const struct route *route, const struct history *history, int64_t now_us)
{
	struct history ahead = *history;

	for (unsigned i = 0; i < route->count && ahead.armed; i++) {
		const struct action *action = &route->actions[i];
		const int64_t ready_us = history_earliest(&ahead, route->profile, action->events);

		now_us = MAX(now_us, ready_us);
		if (history_record(&ahead, route->profile, action, now_us))
			return false;
	}
	return !ahead.armed;
}

static void make_plan(struct plan *plan, const struct profile *profile, const struct target *target,
		      const struct history *history, int64_t now_us)
{
	route_init(&plan->route, profile, history->high);
	route_add_steps(&plan->route, target->steps, target->pins, target->duty);
	plan->on_time = is_on_time(&plan->route, history, now_us);
	plan->first = rest;
	if (plan->route.count == 0)
		return;
	plan->first = plan->route.actions[0];
	plan->first.at_us = route_start(&plan->route, history);
	plan->first.planned_pins = target->pins;
}

/* Toward the second edge of the running maximum. A new setting that would delay it waits. */
static void plan_onward(struct plan *plan, const struct profile *profile, struct target target,
			const struct history *history, int64_t now_us)
{
	struct plan unchanged;

	target.steps = steps_onward(profile, history);
	make_plan(plan, profile, &target, history, now_us);
	if (plan->on_time)
		return;
	target.pins = history->planned_pins;
	make_plan(&unchanged, profile, &target, history, now_us);
	if (unchanged.on_time)
		*plan = unchanged;
}

/* Maximums run both up and down only in the middle of undoing one. */
static bool is_undoing(const struct profile *profile, const struct history *history)
{
	uint64_t directions = 0;

	FOR_EACH_BIT(i, history->armed)
		directions |= BIT(__builtin_ctzll(profile->rules[i].to) % 2);
	return directions == 3;
}

static struct action next_step(const struct profile *profile, const struct target *target,
			       const struct history *history, int64_t now_us)
{
	struct plan toward_target;
	struct plan onward;

	make_plan(&toward_target, profile, target, history, now_us);
	if (!history->armed || (toward_target.on_time && is_undoing(profile, history)))
		return toward_target.first;
	plan_onward(&onward, profile, *target, history, now_us);
	if (toward_target.on_time != onward.on_time)
		return toward_target.on_time ? toward_target.first : onward.first;

	const int64_t undo_us = MAX(toward_target.first.at_us, now_us);
	const bool undoes = toward_target.first.kind == ACTION_SET &&
			    undo_us <= MAX(onward.first.at_us, now_us) &&
			    disarms_at_once(&toward_target.route, history, undo_us);

	return undoes ? toward_target.first : onward.first;
}

/* A wait that counts from the end of a transfer cannot start while one is under way. */
static bool awaits_transfer(const struct profile *profile, const struct history *history,
			    event_set events)
{
	for (unsigned i = 0; history->transferring && i < profile->rule_count; i++)
		if (profile->rules[i].from & BIT(EVENT_TRANSFER) && profile->rules[i].to & events)
			return true;
	return false;
}

static struct action timed(const struct profile *profile, const struct history *history,
			   struct action action)
{
	if (awaits_transfer(profile, history, action.events))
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
	return timed(profile, history, route.actions[0]);
}

static struct action next_duty(const struct profile *profile, const struct target *target,
			       const struct history *history)
{
	if (history->duty == 0 || history->duty == target->duty ||
	    target->steps < profile->step_count)
		return rest;
	return timed(profile, history,
		     (struct action){
			     .kind = ACTION_SET,
			     .signal = (unsigned)profile_find_kind(profile, SIGNAL_PWM),
			     .value = target->duty,
			     .events = BIT(EVENT_DUTY),
		     });
}

/* Of two actions that are both due, the one considered first goes first. */
static void consider(struct action *best, struct action other, int64_t now_us)
{
	other.at_us = MAX(other.at_us, now_us);
	if (other.at_us < best->at_us)
		*best = other;
}

/* The pins outside the code that may move, as far as the light and the duty go. */
static signal_set free_pins(const struct profile *profile, const struct history *history)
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

/* What may change while the module runs. */
static void consider_running(struct action *best, const struct profile *profile,
			     const struct target *target, const struct history *history,
			     int64_t now_us)
{
	const signal_set moving = history->high ^ target->pins;

	consider(best, next_duty(profile, target, history), now_us);
	FOR_EACH_BIT(pin, free_pins(profile, history) & moving)
		consider(best, next_pin(profile, history, BIT(pin), target->pins, 0), now_us);
	/* Whatever a reset would wipe out waits for it. */
	if (moving & profile->reset_pins)
		return;
	consider(best,
		 next_pin(profile, history, profile_code_pins(profile), target->pins,
			  target->code_events),
		 now_us);
	/* The registers have the last word, as they know more levels than the code. */
	if (target->transfer.kind == ACTION_TRANSFER && !history->transferring &&
	    !(moving & profile_code_pins(profile)))
		consider(best, timed(profile, history, target->transfer), now_us);
}

/* Where the panel waits with the light off: one step down, unless a maximum spans that place. */
static unsigned dark_steps(const struct profile *profile)
{
	const event_set light = UINT64_C(3)
				<< event_edge(profile->steps[profile->step_count - 1], false);

	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].max_us != NEVER &&
		    (profile->rules[i].from | profile->rules[i].to) & light)
			return profile->standby_steps;
	return profile->step_count - 1;
}

/* Bends the wish to what its own pins and a transfer under way demand. */
static struct target constrain(const struct profile *profile, struct target target,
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
	const struct target bent = constrain(profile, *target, history);
	const unsigned height = route_height(profile, history->high);
	const signal_set strays = history->high & profile_steps(profile, profile->step_count) &
				  ~profile_steps(profile, height);
	const signal_set unfinished = history->code_rest;
	struct action best = rest;

	if (unfinished) {
		consider(&best,
			 next_pin(profile, history, unfinished, history->high ^ unfinished, 0),
			 now_us);
		return best;
	}
	/* A setting could start a wait that delays the second edge of a running maximum. */
	if (!strays && !history->armed && target->steps > 0 && height >= profile->standby_steps)
		consider_running(&best, profile, &bent, history, now_us);
	consider(&best, next_step(profile, &bent, history, now_us), now_us);
	return best;
}
