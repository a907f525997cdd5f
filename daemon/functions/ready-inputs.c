#include "daemon/functions/ready-inputs.h"

#include "lib/sequencer/route.h"

void ready_inputs_set(struct ready_inputs *ready, struct history *history, signal_set bad,
		      int64_t now_us)
{
	for (unsigned input = 0; input < PROFILE_MAX_SIGNALS; input++) {
		const unsigned good = event_edge(input, true);

		if (!!(bad & BIT(input)) == !!(history->not_ready & BIT(good)))
			continue;
		history->not_ready ^= BIT(good);
		if (bad & BIT(input))
			ready->bad_since_us[input] = now_us;
		else
			history->last_us[good] = now_us;
	}
}

static void update_awaited(struct ready_inputs *ready, const struct profile *profile,
			   const struct history *history, unsigned steps, int64_t now_us)
{
	const unsigned height = route_height(profile, history->high);
	const event_set awaited =
		height < steps ? history_awaited(history, profile,
						 BIT(event_edge(profile->steps[height], true)))
			       : 0;

	if (!ready->awaited)
		ready->awaited_since_us = now_us;
	ready->awaited = awaited;
}

/* From when this rule needs the input to be good, or NEVER. */
static int64_t needed_from(const struct ready_inputs *ready, const struct profile *profile,
			   const struct history *history, const struct rule *rule, event_set good)
{
	const unsigned height = route_height(profile, history->high);

	if (rule->to & good) {
		const unsigned step = profile_first_rise(profile, rule->from);

		if (height > step + 1)
			return 0;
		return height > step && rule->max_us != NEVER
			       ? history_latest(history, rule->from) + rule->max_us
			       : NEVER;
	}
	if (!(rule->from & good))
		return NEVER;

	const unsigned step = profile_first_rise(profile, rule->to);
	if (height > step)
		return 0;
	if (height < step || !(ready->awaited & good) || rule->max_us == NEVER)
		return NEVER;

	/* The step before may still be rising. */
	const int64_t settled_us =
		step ? history->last_us[event_edge(profile->steps[step - 1], true)] : 0;
	return MAX(ready->awaited_since_us, settled_us) + rule->max_us;
}

int64_t ready_inputs_check(struct ready_inputs *ready, const struct config *config,
			   const struct history *history, unsigned steps, int64_t now_us,
			   struct error *problem)
{
	const struct profile *profile = &config->profile;
	int64_t first_us = NEVER;

	update_awaited(ready, profile, history, steps, now_us);
	FOR_EACH_BIT(event, history->not_ready) {
		const char *name = profile->signals[event / 2].name;

		for (unsigned i = 0; i < profile->rule_count; i++) {
			const struct rule *rule = &profile->rules[i];
			const int64_t needed_us =
				needed_from(ready, profile, history, rule, BIT(event));
			const int64_t lost_us =
				ready->bad_since_us[event / 2] + config->fault.debounce_us;
			const bool was_good = lost_us > needed_us;

			first_us = MIN(first_us, MAX(needed_us, lost_us));
			if (first_us > now_us)
				continue;
			if (was_good)
				error_set(problem, 0,
					  "%s is not good, and rule %s needs it; check the supply "
					  "and the cable",
					  name, rule->label);
			else
				error_set(problem, 0,
					  "%s did not turn good within the %g ms of rule %s; check "
					  "the "
					  "supply and the cable",
					  name, (double)rule->max_us / MILLISECOND, rule->label);
			return first_us;
		}
	}
	return first_us;
}

event_set ready_inputs_awaited(const struct ready_inputs *ready)
{
	return ready->awaited;
}
