/* What tells one state of a walk from another: levels, beliefs, and what is left of each wait. */
#include "tests/unit/support/walk.h"

struct key {
	uint64_t hash;
	int64_t now_us;
	bool coarse;
};

static void add(struct key *key, uint64_t value)
{
	key->hash = (key->hash ^ value) * UINT64_C(0xbf58476d1ce4e5b9);
	key->hash ^= key->hash >> 29;
}

static void add_wait(struct key *key, int64_t until_us)
{
	add(key, until_us > key->now_us ? (uint64_t)(until_us - key->now_us) : 0);
}

static void add_long_wait(struct key *key, int64_t until_us)
{
	add_wait(key, key->coarse ? MIN(until_us, key->now_us + 1) : until_us);
}

static void add_debounce(struct key *key, int64_t since_us)
{
	add(key, since_us == NEVER);
	if (since_us != NEVER)
		add_wait(key, since_us + FACTS_DEBOUNCE_MS * MILLISECOND);
}

/* The events that this wiring rules out. */
static event_set absent_events(const struct config *config)
{
	const struct profile *profile = &config->profile;
	event_set absent = config_has(config, SIGNAL_BUS) ? 0 : BIT(EVENT_TRANSFER);

	if (!(config->wiring.wired & profile_code_pins(profile)))
		absent |= BIT(EVENT_CODE) | BIT(EVENT_COMMAND);
	FOR_EACH_BIT(pin, profile_signals(profile, SIGNAL_PIN) & ~config->wiring.wired)
		absent |= BIT(event_edge(pin, false)) | BIT(event_edge(pin, true));
	return absent;
}

/* A wait from a step's edge that was undone starts afresh before it can matter again. */
static void add_rules(struct key *key, const struct config *config, const struct history *history)
{
	const struct profile *profile = &config->profile;
	const event_set absent = absent_events(config);
	event_set undone = 0;

	for (unsigned i = 0; i < profile->step_count; i++)
		undone |= BIT(
			event_edge(profile->steps[i], !(history->high & BIT(profile->steps[i]))));
	for (unsigned i = 0; i < profile->rule_count; i++) {
		const struct rule *rule = &profile->rules[i];
		const int64_t from_us =
			rule->from & undone ? 0 : history_latest(history, rule->from);

		if (!(rule->to & ~absent))
			continue;
		if (rule->to & (BIT(EVENT_COMMAND) | BIT(EVENT_TRANSFER) | BIT(EVENT_PICTURE)) &&
		    rule->min_us > FACTS_AUTO_BLANK_MS * MILLISECOND)
			add_long_wait(key, from_us + rule->min_us);
		else
			add_wait(key, from_us + rule->min_us);
		if (history->running_maximums & BIT(i))
			add_wait(key, from_us + rule->max_us);
	}
}

static void add_history(struct key *key, const struct config *config, const struct history *history)
{
	const struct profile *profile = &config->profile;
	const int64_t *last_us = history->last_us;
	const int64_t stopped_us =
		last_us[event_edge(profile->steps[profile->standby_steps - 1], false)];

	add(key, history->high);
	add(key, history->duty);
	add(key, history->running_maximums);
	add(key, history->code_pins_left);
	add_rules(key, config, history);
	/* The order of these tells whether code pins that are all low show a code. */
	if (profile->code_pin_count && history->high &&
	    !(history->high & profile_code_pins(profile)))
		add(key, MAX(last_us[EVENT_CODE], last_us[event_edge(profile->steps[0], true)]) <
				 stopped_us);
}

static void add_faults(struct key *key, const struct panel *panel)
{
	const struct fault *fault = &panel->fault;
	const struct fault_progress *progress = &fault->progress;

	add(key, progress->stage);
	add(key, progress->stage == FAULT_NONE ? 0 : progress->cause);
	add(key, progress->stage == FAULT_LATCHED ? 0 : progress->retries);
	if (progress->stage == FAULT_TRIPPED || progress->stage == FAULT_WAITING) {
		add(key, progress->cleared);
		add_long_wait(key, progress->cleared ? 0 : progress->retry_us);
	}
	add(key, progress->healthy_since_us == NEVER);
	add_debounce(key, fault->bad_pin ? fault->bad_since_us : NEVER);
	add(key, MIN(fault->failed_writes, WRITE_FAILURES_TO_LATCH));
	add_wait(key, fault->next_write_us);
	add(key, panel->levels_unknown);
	add(key, fault->pin_was_good);
}

static void add_control(struct key *key, const struct control *control)
{
	const struct decision *decision = &control->decision;

	for (unsigned i = 0; i < SETTING_COUNT; i++)
		add(key, (uint64_t)control->state.settings.values[i]);
	add(key, control->state.power.claim.holds);
	add(key, control->schedule.power);
	add(key, decision->overheated);
	add_long_wait(key, decision->stagger.until_us);
	add(key, decision->stagger.limit);
	add(key, (uint64_t)decision->fade.duration_us);
	if (decision->fade.duration_us > 0) {
		add(key, (uint64_t)decision->fade.from);
		add(key, decision->fade.start_us == NEVER);
		if (decision->fade.start_us != NEVER)
			add_wait(key, decision->fade.start_us + decision->fade.duration_us);
	}
}

static void add_beliefs(struct key *key, const struct panel *panel)
{
	const struct memc_pins *memc = &panel->functions.memc_pins;
	const struct registers *registers = &panel->functions.registers;

	add(key, memc->level);
	add(key, memc->level_taken);
	add(key, memc->blink);
	add(key, panel->writes_pending);
	if (config_watches_video(panel->config)) {
		add(key, panel->video.valid);
		add(key, panel->video.has_mode);
		add(key, panel->video.overdue);
		add_long_wait(key, panel->video.backoff.relight_us);
		add_debounce(key, panel->video.unlocked ? panel->video.unlocked_since_us : NEVER);
	}
	if (!config_has(panel->config, SIGNAL_BUS))
		return;
	add(key, registers->failures);
	for (unsigned i = 0; i < REGISTER_SLOTS; i++) {
		const struct shadow *shadow = &registers->shadows[i];

		add(key, shadow->belief == BELIEF_UNKNOWN
				 ? UINT64_MAX
				 : (uint64_t)shadow->belief << 32 | shadow->value);
	}
}

static void add_commands(struct key *key, const struct model_commands *commands)
{
	add(key, (uint64_t)commands->level);
	add(key, commands->level_is_latest);
	add(key, commands->blank);
	add(key, commands->demo);
	add_wait(key, commands->blink_ends_us);
}

static void add_module(struct key *key, const struct checker *checker)
{
	const struct model *model = &checker->model;

	add(key, checker->high);
	add(key, checker->duty);
	add(key, checker->running);
	for (unsigned i = 0; checker->facts->waits[i].label; i++) {
		const struct wait_fact *wait = &checker->facts->waits[i];
		const unsigned from = checker->from[i];
		const bool stands = (checker->high >> from & 1) == wait->from.level;

		add_wait(key, stands ? checker->edge_us[from][wait->from.level] +
					       wait->min_ms * MILLISECOND
				     : 0);
	}
	if (!checker->high)
		return;
	if (checker->code & checker->wired) {
		const bool held =
			key->now_us - checker->code_us >= FACTS_CODE_HOLD_MS * MILLISECOND;

		add(key, held ? 0 : checker->code_moved);
		add_commands(key, &model->commands);
	}
	for (unsigned i = 0; model->has_bus && i < REG_COUNT; i++)
		add(key, model->registers[i]);
	add(key, model->level_written);
}

uint64_t walk_key(const struct bench *bench, bool coarse)
{
	const struct panel *panel = &bench->panel;
	struct key key = { UINT64_C(0x9e3779b97f4a7c15), bench->now_us, coarse };

	add_control(&key, &panel->control);
	add(&key, bench->hot);
	add(&key, bench->reloading);
	add(&key, panel->inputs);
	add(&key, bench->unlocked);
	add_history(&key, panel->config, &panel->history);
	add_faults(&key, panel);
	add_beliefs(&key, panel);
	add_module(&key, &bench->checker);
	add(&key, panel->history.transferring);
	if (panel->history.transferring) {
		const struct action *action = &bench->transfer.action;

		add(&key, action->value);
		add(&key, action->transfer.slot * 2U + action->transfer.read);
		add_wait(&key, bench->transfer.ends_us);
	}
	return key.hash;
}
