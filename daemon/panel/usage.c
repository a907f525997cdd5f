#include "daemon/panel/usage.h"

#include <string.h>

#include "lib/base/text.h"

static bool is_powered(const struct panel *panel)
{
	return panel->history.high & BIT(panel->config->profile.steps[0]);
}

/* The datasheet's typical figures, with the backlight's in proportion to its duty. */
static double estimate_watts(const struct panel *panel)
{
	const struct profile *profile = &panel->config->profile;
	const double duty =
		profile_signals(profile, SIGNAL_PWM) ? (double)panel->history.duty / DUTY_FULL : 1;

	return (is_powered(panel) ? profile->ratings.logic_w : 0) +
	       (panel_is_lit(panel) ? profile->ratings.backlight_w * duty : 0);
}

void usage_start(struct usage *usage, const struct panel *panel, int64_t now_us)
{
	usage->lit = panel_is_lit(panel);
	usage->powered = is_powered(panel);
	usage->watts = estimate_watts(panel);
	usage->counted_us = usage->dark_since_us = usage->milestone_us = now_us;
	if (!usage->lit)
		usage->counters.unrested_us = 0;
}

static void accumulate(struct usage *usage, const struct policy_config *config, int64_t now_us)
{
	struct counters *counters = &usage->counters;
	const int64_t elapsed_us = now_us - usage->counted_us;

	counters->energy_wh += usage->watts * (double)elapsed_us / HOUR;
	usage->counted_us = now_us;
	if (usage->lit) {
		counters->backlight_us += elapsed_us;
		counters->unrested_us += elapsed_us;
		usage->dark_since_us = now_us;
	} else if (now_us - usage->dark_since_us >= config->rest_us) {
		counters->unrested_us = 0;
	}
}

int64_t usage_count(struct usage *usage, const struct panel *panel, int64_t now_us)
{
	const struct policy_config *config = &panel->config->policy;
	const bool lit = panel_is_lit(panel);
	const bool powered = is_powered(panel);

	accumulate(usage, config, now_us);
	usage->counters.lamp_starts += lit && !usage->lit;
	usage->counters.power_cycles += powered && !usage->powered;
	if (lit != usage->lit || powered != usage->powered ||
	    (powered && now_us >= usage->milestone_us + USAGE_PERIOD_US)) {
		usage->milestones++;
		usage->milestone_us = now_us;
	}
	usage->lit = lit;
	usage->powered = powered;
	usage->watts = estimate_watts(panel);
	if (panel->fade.duration_us == 0)
		usage->steady_watts = usage->watts;

	const int64_t milestone_us = powered ? usage->milestone_us + USAGE_PERIOD_US : NEVER;
	const int64_t left_us = config->rest_after_us - usage->counters.unrested_us;
	return lit && left_us > 0 ? MIN(milestone_us, now_us + left_us) : milestone_us;
}

void usage_note_fault(struct usage *usage, enum fault_cause cause, int64_t time_s)
{
	struct counters *counters = &usage->counters;

	memmove(&counters->recent[1], &counters->recent[0],
		sizeof(counters->recent) - sizeof(counters->recent[0]));
	counters->recent[0] = (struct past_fault){ time_s, cause };
	counters->recent_count = MIN(counters->recent_count + 1, USAGE_FAULTS_KEPT);
	counters->faults++;
	usage->milestones++;
}

/* A serial that is added to the config, or removed from it, does not make another module. */
static bool is_module(const struct known_module *module, const struct config *config)
{
	return strcasecmp(module->model, config->profile.model) == 0 &&
	       (!module->serial[0] || !config->serial[0] ||
		strcasecmp(module->serial, config->serial) == 0);
}

bool usage_follow_module(struct usage *usage, const struct config *config)
{
	struct modules *modules = &usage->modules;
	struct known_module *list = modules->list;
	struct counters *counters = &usage->counters;
	unsigned found = 0;

	while (found < modules->count && !is_module(&list[found], config))
		found++;
	if (found > 0) {
		const struct known_module next =
			found < modules->count ? list[found] : (struct known_module){ .model = "" };

		list[0].backlight_us = counters->backlight_us;
		list[0].lamp_starts = counters->lamp_starts;
		memmove(list + 1, list, MIN(found, USAGE_MODULES_KEPT - 1) * sizeof(*list));
		list[0] = next;
		counters->backlight_us = next.backlight_us;
		counters->lamp_starts = next.lamp_starts;
		counters->unrested_us = 0;
	}
	modules->count = MIN(MAX(modules->count, found + 1), USAGE_MODULES_KEPT);
	/* Hours that were stored without a model or serial get them at once. */
	if (found > 0 || (counters->backlight_us > 0 &&
			  (!list[0].model[0] || (config->serial[0] && !list[0].serial[0]))))
		usage->milestones++;
	text_copy(list[0].model, sizeof(list[0].model), config->profile.model);
	if (config->serial[0])
		text_copy(list[0].serial, sizeof(list[0].serial), config->serial);
	return found > 0;
}

void usage_reset_lamp(struct usage *usage)
{
	usage->counters.backlight_us = 0;
	usage->counters.lamp_starts = 0;
	usage->milestones++;
}

bool usage_needs_rest(const struct usage *usage, const struct policy_config *config)
{
	return usage->lit && config->rest_after_us &&
	       usage->counters.unrested_us >= config->rest_after_us;
}
