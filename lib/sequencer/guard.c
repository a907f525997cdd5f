#include "lib/sequencer/guard.h"

#include <errno.h>

static bool all_high(const struct history *history, signal_set signals)
{
	return (history->high & signals) == signals;
}

static bool keeps_order(const struct profile *profile, const struct history *history,
			unsigned signal, bool level)
{
	const int found = profile_find_step(profile, signal);

	/* Only steps and option pins can be set. A pin may always fall. */
	if (found < 0)
		return profile->signals[signal].kind == SIGNAL_PIN &&
		       (!level || all_high(history, profile_steps(profile, profile->pin_steps)));

	const unsigned step = (unsigned)found;
	signal_set later =
		profile_steps(profile, profile->step_count) & ~profile_steps(profile, step + 1);

	if (step < profile->pin_steps)
		later |= profile_signals(profile, SIGNAL_PIN);
	/* The step is high already, as in a change of duty, so later steps may be high too. */
	if (level && history->high & BIT(signal))
		return all_high(history, profile_steps(profile, step));
	return !(history->high & later) &&
	       (!level || all_high(history, profile_steps(profile, step)));
}

static int check_order_and_duty(const struct profile *profile, const struct history *history,
				const struct action *action, struct error *error)
{
	const struct signal *signal = &profile->signals[action->signal];
	const bool level = action->value != 0;
	const bool same_level = level == !!(history->high & BIT(action->signal));

	/* check_waits selects the rules by the events, so they must include the real one. */
	if (!(action->events & BIT(same_level ? EVENT_DUTY : event_edge(action->signal, level))))
		return error_set(error, -EPERM, "the edge of %s is mislabelled", signal->name);
	if (!keeps_order(profile, history, action->signal, level))
		return error_set(error, -EPERM, "%s would move out of order", signal->name);
	if (signal->kind == SIGNAL_PWM && level &&
	    (action->value < profile->backlight.min_duty ||
	     action->value > profile->backlight.max_duty))
		return error_set(error, -EPERM, "the duty would leave its legal range");
	return 0;
}

static int check_functions_and_bus(const struct profile *profile, const struct history *history,
				   const struct action *action, struct error *error)
{
	const struct signal *signal = &profile->signals[action->signal];
	const signal_set bit = BIT(action->signal);
	const uint32_t duty = signal->kind == SIGNAL_PWM ? action->value : history->duty;
	const bool needs_full = signal->kind == SIGNAL_PWM
					? history->high & profile->full_duty_pins
					: action->value && bit & profile->full_duty_pins;

	if (bit & profile->dark_pins &&
	    all_high(history, profile_steps(profile, profile->step_count)))
		return error_set(error, -EPERM, "%s would change with the backlight on",
				 signal->name);
	if (needs_full && duty != 0 && duty != profile->backlight.max_duty)
		return error_set(error, -EPERM, "%s would leave the duty short of full",
				 signal->name);
	if (history->transferring &&
	    bit & (profile_steps(profile, profile->standby_steps) | profile->reset_pins))
		return error_set(error, -EPERM, "%s would move during a transfer", signal->name);
	return 0;
}

/* This does not use history_earliest, so that it is independent of the sequencer. */
static int check_waits(const struct profile *profile, const struct history *history,
		       event_set events, int64_t now_us, struct error *error)
{
	/* The edges of one code count as one event, and only the first of them waits for it. */
	if (history->code_pins_left)
		events &= ~BIT(EVENT_CODE);
	for (unsigned i = 0; i < profile->rule_count + profile->chain_count; i++) {
		const struct rule *rule = &profile->rules[i];

		if (rule->to & events &&
		    now_us - history_latest(history, rule->from) < rule->min_us)
			return error_set(error, -EPERM, "rule %s would be cut short", rule->label);
		if (rule->to & events && rule->from & history->not_ready &&
		    !history->code_pins_left)
			return error_set(error, -EPERM, "rule %s waits for an input", rule->label);
	}
	return 0;
}

int guard_check(const struct profile *profile, const struct history *history,
		const struct action *action, int64_t now_us, struct error *error)
{
	int r = 0;

	if (action->kind == ACTION_SET) {
		r = check_order_and_duty(profile, history, action, error);
		if (r == 0)
			r = check_functions_and_bus(profile, history, action, error);
	} else if (history->transferring ||
		   !all_high(history, profile_steps(profile, profile->standby_steps))) {
		r = error_set(error, -EPERM, "the bus is not ready");
	}

	return r < 0 ? r : check_waits(profile, history, action->events, now_us, error);
}
