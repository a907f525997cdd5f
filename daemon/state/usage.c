#include "daemon/state/usage.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

struct usage {
	const struct config *config;
	struct usage_state state;
	struct counters saved;
	bool lit, powered;
	double watts, steady_watts;
	int64_t counted_us, dark_since_us, milestone_us;
	unsigned milestones; /* rises each time that the counters should be stored */
};

struct usage *usage_new(const struct config *config)
{
	struct usage *usage = calloc(1, sizeof(*usage));

	if (usage)
		usage->config = config;
	return usage;
}

void usage_free(struct usage *usage)
{
	free(usage);
}

/* The watts are the datasheet's typical figures, with the backlight's in proportion to its duty. */
static void follow_panel(struct usage *usage, const struct panel_status *panel)
{
	const struct profile *profile = &usage->config->profile;
	const double duty =
		profile_signals(profile, SIGNAL_PWM) ? (double)panel->duty / DUTY_FULL : 1;

	usage->lit = panel->lit;
	usage->powered = panel->high & BIT(profile->steps[0]);
	usage->watts = (usage->powered ? profile->ratings.logic_w : 0) +
		       (usage->lit ? profile->ratings.backlight_w * duty : 0);
	if (panel->decision->fade.duration_us == 0)
		usage->steady_watts = usage->watts;
}

void usage_restore(struct usage *usage, const struct usage_state *state,
		   const struct counters *saved, const struct panel_status *panel, int64_t now_us)
{
	usage->state = *state;
	usage->saved = *saved;
	usage->counted_us = usage->dark_since_us = usage->milestone_us = now_us;
	follow_panel(usage, panel);
	if (!usage->lit)
		usage->state.counters.unrested_us = 0;
}

unsigned usage_save(const struct usage *usage, struct usage_state *state)
{
	*state = usage->state;
	return usage->milestones;
}

void usage_mark_saved(struct usage *usage, const struct counters *saved)
{
	const struct counters *live = &usage->state.counters;

	usage->saved = *saved;
	/* The lamp may have been reset during the write. */
	usage->saved.backlight_us = MIN(saved->backlight_us, live->backlight_us);
	usage->saved.lamp_starts = MIN(saved->lamp_starts, live->lamp_starts);
}

void usage_finish(struct usage *usage)
{
	usage->milestones += usage->powered;
}

static void accumulate(struct usage *usage, const struct policy_config *config, int64_t now_us)
{
	struct counters *counters = &usage->state.counters;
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

int64_t usage_count(struct usage *usage, const struct panel_status *panel, int64_t now_us)
{
	const struct policy_config *config = &usage->config->policy;
	const bool was_lit = usage->lit;
	const bool was_powered = usage->powered;

	accumulate(usage, config, now_us);
	follow_panel(usage, panel);
	usage->state.counters.lamp_starts += usage->lit && !was_lit;
	usage->state.counters.power_cycles += usage->powered && !was_powered;
	if (usage->lit != was_lit || usage->powered != was_powered ||
	    (usage->powered && now_us >= usage->milestone_us + USAGE_PERIOD_US)) {
		usage->milestones++;
		usage->milestone_us = now_us;
	}

	const int64_t milestone_us = usage->powered ? usage->milestone_us + USAGE_PERIOD_US : NEVER;
	const int64_t left_us = config->rest_after_us - usage->state.counters.unrested_us;
	return usage->lit && left_us > 0 ? MIN(milestone_us, now_us + left_us) : milestone_us;
}

void usage_note_fault(struct usage *usage, enum fault_cause cause, int64_t time_s)
{
	struct counters *counters = &usage->state.counters;

	memmove(&counters->recent[1], &counters->recent[0],
		sizeof(counters->recent) - sizeof(counters->recent[0]));
	counters->recent[0] = (struct past_fault){ time_s >= CLOCK_SET_FROM_S ? time_s : 0, cause };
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

void usage_follow_module(struct usage *usage)
{
	const struct config *config = usage->config;
	struct modules *modules = &usage->state.modules;
	struct known_module *list = modules->list;
	struct counters *counters = &usage->state.counters;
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
		counters->backlight_us = usage->saved.backlight_us = next.backlight_us;
		counters->lamp_starts = usage->saved.lamp_starts = next.lamp_starts;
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
}

void usage_reset_lamp(struct usage *usage)
{
	usage->state.counters.backlight_us = usage->saved.backlight_us = 0;
	usage->state.counters.lamp_starts = usage->saved.lamp_starts = 0;
	usage->milestones++;
}

struct usage_status usage_status(const struct usage *usage)
{
	const int64_t rest_after_us = usage->config->policy.rest_after_us;

	return (struct usage_status){
		.saved = &usage->saved,
		.watts = usage->steady_watts,
		.needs_rest = usage->lit && rest_after_us &&
			      usage->state.counters.unrested_us >= rest_after_us,
	};
}
