#include "lib/sequencer/history.h"

#define LONG_AGO (INT64_MIN / 2)

void history_init(struct history *history, signal_set high, uint32_t duty, int64_t now_us)
{
	*history = (struct history){ .high = high, .duty = duty };
	for (unsigned event = 0; event < EVENT_COUNT; event++)
		history->last_us[event] = now_us;
}

void history_clear_times(struct history *history)
{
	for (unsigned event = 0; event < EVENT_COUNT; event++)
		history->last_us[event] = LONG_AGO;
}

int64_t history_latest(const struct history *history, event_set events)
{
	int64_t latest_us = LONG_AGO;

	for (; events; events &= events - 1)
		latest_us = MAX(latest_us, history->last_us[__builtin_ctzll(events)]);
	return latest_us;
}

int64_t history_earliest(const struct history *history, const struct profile *profile,
			 event_set events)
{
	int64_t earliest_us = LONG_AGO;

	/* The edges of one code count as one event, and only the first of them waits for it. */
	if (history->code_pins_left)
		events &= ~BIT(EVENT_CODE);
	for (unsigned i = 0; i < profile->rule_count + profile->chain_count; i++) {
		const struct rule *rule = &profile->rules[i];

		if (rule->to & events) {
			const int64_t ready_us = history_latest(history, rule->from) + rule->min_us;

			earliest_us = MAX(earliest_us, ready_us);
		}
	}
	return earliest_us;
}

event_set history_awaited(const struct history *history, const struct profile *profile,
			  event_set events)
{
	event_set awaited = 0;

	/* Half of a code would be another command, so one that has begun is completed. */
	if (history->code_pins_left)
		return 0;
	for (unsigned i = 0; history->not_ready && i < profile->rule_count + profile->chain_count;
	     i++)
		if (profile->rules[i].to & events)
			awaited |= profile->rules[i].from & history->not_ready;
	return awaited;
}

/* Whether the signal of this single edge has the level that the edge leads to. */
static bool is_after_edge(const struct history *history, event_set edge)
{
	const unsigned event = (unsigned)__builtin_ctzll(edge);

	return (history->high >> (event / 2) & 1) == event % 2;
}

/* Starts and ends the maximums. Returns those that ended late. */
static uint64_t update_maximums(struct history *history, const struct profile *profile,
				event_set events, int64_t now_us)
{
	uint64_t missed = 0;

	for (unsigned i = 0; i < profile->rule_count; i++) {
		const struct rule *rule = &profile->rules[i];

		if (!rule_has_deadline(rule))
			continue;
		if (is_after_edge(history, rule->from) && !is_after_edge(history, rule->to)) {
			if (events & rule->from)
				history->running_maximums |= BIT(i);
		} else if (history->running_maximums & BIT(i)) {
			history->running_maximums &= ~BIT(i);
			if (now_us - history_latest(history, rule->from) > rule->max_us)
				missed |= BIT(i);
		}
	}
	return missed;
}

uint64_t history_record(struct history *history, const struct profile *profile,
			const struct action *action, int64_t now_us)
{
	if (action->kind == ACTION_SET) {
		history->high &= ~BIT(action->signal);
		history->high |= action->value ? BIT(action->signal) : 0;
		if (profile->signals[action->signal].kind == SIGNAL_PWM)
			history->duty = action->value;
		history->code_pins_left = action->code_pins_left;
		history->planned_pins = action->planned_pins;
	}
	FOR_EACH_BIT(event, action->events)
		history->last_us[event] = now_us;
	if (action->kind == ACTION_SET && action->events & BIT(event_edge(action->signal, true)))
		history->last_us[event_edge(action->signal, true)] +=
			profile->signals[action->signal].rise_us;
	return update_maximums(history, profile, action->events, now_us);
}
