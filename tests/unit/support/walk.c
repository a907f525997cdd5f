#include "tests/unit/support/walk.h"

#include <stdlib.h>

#include "tests/unit/support/support.h"

/* A walk that outgrows this has no fixpoint in reach, and fails. */
#define MAX_STATES (UINT32_C(1) << 19)
#define SLOTS ((size_t)2 * MAX_STATES)
#define HALF_A_DAY_S (INT64_C(12) * 3600)
#define AT_REST UINT32_MAX

struct state {
	uint64_t key;
	uint32_t parent;
	uint32_t later;      /* what MOVE_TIME makes of it, or AT_REST */
	uint32_t chain;      /* 1 + the state from which judge_progress first came by */
	uint8_t move;        /* from the parent */
	struct bench *bench; /* owned, until its moves are tried */
};

struct walker {
	const struct walk_plan *plan;
	struct walk_result *result;
	struct state *states;
	uint32_t *slots; /* a hash table of 1 + index */
	uint32_t count;
};

static bool pass_time(struct bench *bench)
{
	if (bench_step(bench))
		return true;
	if (bench->wake_us == NEVER)
		return false;
	bench->now_us = MAX(bench->now_us, bench->wake_us);
	checker_wait(&bench->checker, bench->now_us);
	return true;
}

/* The successor cannot know the past, so it is held to every wait from now. */
static void restart(struct bench *bench)
{
	struct checker *checker = &bench->checker;

	bench_restart(bench);
	for (unsigned line = 0; line < checker->line_count; line++)
		checker->edge_us[line][0] = checker->edge_us[line][1] = bench->now_us;
	checker->model.reset_us = checker->transfer_us = bench->now_us;
}

static bool fail_call(struct bench *bench, enum call_outcome outcome)
{
	bench->failing = 1;
	bench->failure = outcome;
	bench_step(bench);
	return !bench->failing;
}

static bool fail_transfer(struct bench *bench, enum bus_state bus)
{
	if (bench->transfer.ends_us > bench->now_us)
		return false;
	bench->transfer.bus = bus;
	bench_end_transfer(bench);
	return true;
}

/* The daemon runs the panel after each input. */
static void toggle_video(const struct walk_plan *plan, struct bench *bench)
{
	if (plan->mode) {
		bench_connector(bench, bench->mode ? NULL : plan->mode, true);
	} else {
		bench->unlocked = !bench->unlocked;
		bench_update_link(bench);
	}
	bench_step(bench);
}

/* Returns whether the move is possible. */
static bool make_move(const struct walk_plan *plan, struct bench *bench, const struct move *move)
{
	struct change change = {
		.stagger_us = move->kind == MOVE_SET_LATER ? HOUR : 0,
		.transition_us = move->kind == MOVE_SET_SLOWLY ? 20 * MILLISECOND : 0,
	};
	struct error error;

	switch (move->kind) {
	case MOVE_SET:
		return bench_set_one(bench, move->setting, move->value) == 0;
	case MOVE_SET_LATER:
	case MOVE_SET_SLOWLY:
		change_add(&change, move->setting, move->value);
		return bench_change(bench, &change) == 0;
	case MOVE_HEAT:
		bench_heat(bench, !bench->hot);
		bench_step(bench);
		return true;
	case MOVE_SCHEDULE:
		bench_clock(bench, bench->time_s + HALF_A_DAY_S);
		bench_step(bench);
		return true;
	case MOVE_RELOAD:
		bench_reload(bench);
		bench_step(bench);
		return true;
	case MOVE_RESTART:
		restart(bench);
		return true;
	case MOVE_FAULT_PIN:
		bench_fault_pin(bench, !bench->checker.bad);
		return true;
	case MOVE_CLEAR:
		bench_clear_fault(bench, 0);
		return true;
	case MOVE_FAIL:
		return fail_call(bench, (enum call_outcome)move->value);
	case MOVE_BUS:
		return fail_transfer(bench, (enum bus_state)move->value);
	case MOVE_VIDEO:
		toggle_video(plan, bench);
		return true;
	case MOVE_BLINK:
		return panel_auto_blank(&bench->panel, &error) == 0;
	default:
		return pass_time(bench);
	}
}

/*
 * Only a latched fault, heat, missing video or a bus that was given up may block a command.
 */
static const char *judge_rest(const struct walk_plan *plan, const struct bench *bench)
{
	const struct panel *panel = &bench->panel;
	const struct checker *checker = &bench->checker;
	const int32_t *wanted = bench_settings(bench)->values;
	const bool no_video = bench->unlocked || (plan->mode && !bench->mode);
	const enum power ceiling = panel_fault(panel).stage == FAULT_LATCHED || bench->hot
					   ? POWER_OFF
				   : no_video ? POWER_STANDBY
					      : POWER_ON;
	const enum power power = MIN((enum power)wanted[SETTING_POWER], ceiling);
	const bool full = wanted[SETTING_BRIGHTNESS] == BRIGHTNESS_MAX || wanted[SETTING_STEREO];

	if (!checker_is_at(checker, bench_steps_of(bench, power)))
		return "the panel rests short of its target";
	if (power == POWER_ON && full != (checker->duty == checker->facts->max_duty))
		return "the panel rests at another brightness";
	if (power == POWER_OFF || functions_bus_given_up(&panel->functions))
		return "";
	return bench_compare(bench);
}

static void describe_move(const struct move *move, struct error *defect)
{
	static const char *const names[] = {
		[MOVE_RESTART] = "restart",   [MOVE_FAULT_PIN] = "fault-pin",
		[MOVE_CLEAR] = "clear",       [MOVE_FAIL] = "fail",
		[MOVE_BUS] = "bus",           [MOVE_VIDEO] = "video",
		[MOVE_BLINK] = "blink",       [MOVE_SET_LATER] = "stagger",
		[MOVE_SET_SLOWLY] = "fade",   [MOVE_HEAT] = "heat",
		[MOVE_SCHEDULE] = "schedule", [MOVE_RELOAD] = "reload",
	};

	if (move->kind == MOVE_TIME)
		text_append(defect->text, sizeof(defect->text), ".");
	else
		text_append(defect->text, sizeof(defect->text), " %s=%d",
			    move->kind == MOVE_SET ? setting_table[move->setting].key
						   : names[move->kind],
			    move->value);
}

/* Names the moves to a state. PANELD_WALK_REPLAY=1 also prints their edges. */
static void report(struct walker *walker, uint32_t index, const char *problem)
{
	struct error *defect = &walker->result->defect;
	struct bench bench = *walker->plan->start;
	uint8_t path[1024];
	size_t length = 0;

	for (; index && length < ARRAY_SIZE(path); index = walker->states[index].parent)
		path[length++] = walker->states[index].move;
	error_set(defect, 0, "%s, after", problem);
	bench.verbose = getenv("PANELD_WALK_REPLAY");
	while (length--) {
		describe_move(&walker->plan->moves[path[length]], defect);
		make_move(walker->plan, &bench, &walker->plan->moves[path[length]]);
	}
}

/* Returns the index of the bench's state, which is queued if it is new. */
static uint32_t visit(struct walker *walker, const struct bench *bench, uint32_t parent,
		      uint8_t move)
{
	const char *verdict = bench_verdict(bench);
	const uint64_t key = walk_key(bench, walker->plan->coarse);
	uint32_t slot = (uint32_t)(key % SLOTS);

	for (; walker->slots[slot]; slot = (slot + 1) % SLOTS)
		if (walker->states[walker->slots[slot] - 1].key == key && !*verdict)
			return walker->slots[slot] - 1;

	const uint32_t index = walker->count++;
	struct bench *copy = malloc(sizeof(*copy));

	assert_non_null(copy);
	*copy = *bench;
	walker->states[index] = (struct state){ key, parent, AT_REST, 0, move, copy };
	walker->slots[slot] = walker->count;
	if (*verdict || walker->count == MAX_STATES)
		report(walker, index, *verdict ? verdict : "there are too many states");
	return index;
}

static void expand(struct walker *walker, uint32_t index)
{
	const struct walk_plan *plan = walker->plan;
	struct state *state = &walker->states[index];

	for (uint8_t i = 0; plan->moves[i].kind && !walker->result->defect.text[0]; i++) {
		struct bench bench = *state->bench;
		const bool timed = plan->moves[i].kind == MOVE_TIME;

		if (make_move(plan, &bench, &plan->moves[i])) {
			const uint32_t next = visit(walker, &bench, index, i);

			state->later = timed ? next : state->later;
			walker->result->transitions++;
		} else if (timed) {
			/* What it concluded on the way to rest is a state too. */
			visit(walker, &bench, index, i);
			walker->result->rests++;
			if (*judge_rest(plan, &bench))
				report(walker, index, judge_rest(plan, &bench));
		}
	}
}

/* Left alone, each state must come to rest: time must lead round no circle. */
static void judge_progress(struct walker *walker)
{
	struct state *states = walker->states;

	for (uint32_t first = 0; first < walker->count; first++) {
		uint32_t index = first;

		for (; index != AT_REST && !states[index].chain; index = states[index].later)
			states[index].chain = first + 1;
		if (index != AT_REST && states[index].chain == first + 1) {
			report(walker, index, "the panel never comes to rest");
			return;
		}
	}
}

void walk(const struct walk_plan *plan, struct walk_result *result)
{
	struct walker walker = { plan, result, calloc(MAX_STATES + 1, sizeof(struct state)),
				 calloc(SLOTS, sizeof(uint32_t)), 0 };

	assert_true(walker.states && walker.slots);
	*result = (struct walk_result){ 0 };
	visit(&walker, plan->start, 0, 0);
	for (uint32_t index = 0; index < walker.count; index++) {
		expand(&walker, index);
		free(walker.states[index].bench);
	}
	if (!result->defect.text[0])
		judge_progress(&walker);
	result->states = walker.count;
	free(walker.states);
	free(walker.slots);
}
