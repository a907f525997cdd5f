#include "tests/unit/support/checker-private.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static uint32_t first(unsigned count)
{
	return (UINT32_C(1) << count) - 1;
}

static bool has(uint32_t set, unsigned member)
{
	return set >> member & 1;
}

static const char *line_name(const struct checker *checker, unsigned line)
{
	return line < checker->step_count ? checker->facts->steps[line]
					  : checker->facts->pins[line - checker->step_count].name;
}

/* Returns line_count if there is none. */
static unsigned find_line(const struct checker *checker, const char *name)
{
	unsigned line = 0;

	while (line < checker->line_count && strcmp(line_name(checker, line), name) != 0)
		line++;
	return line;
}

static uint32_t pin_lines(const struct checker *checker)
{
	return first(checker->line_count) & ~first(checker->step_count);
}

bool checker_has_up(const struct checker *checker, unsigned steps)
{
	return !(first(steps) & checker->wired & ~checker->high);
}

static bool any_up_from(const struct checker *checker, unsigned step)
{
	return checker->high & first(checker->step_count) & ~first(step);
}

void checker_require(struct checker *checker, bool holds, int64_t now_us, const char *subject,
		     const char *violation)
{
	if (!holds && !checker->verdict[0])
		snprintf(checker->verdict, sizeof(checker->verdict), "%s %s, at %" PRId64 " us",
			 subject, violation, now_us);
}

void checker_init(struct checker *checker, const struct facts *facts, int64_t now_us)
{
	*checker = (struct checker){ .facts = facts, .started_us = now_us, .code_us = now_us };
	while (facts->steps[checker->step_count])
		checker->step_count++;
	checker->line_count = checker->step_count;
	for (const struct level_fact *pin = facts->pins; pin->name; pin++)
		checker->defaults |= (uint32_t)pin->level << checker->line_count++;
	for (unsigned i = 0; i < FACTS_CODE_PINS && facts->code[i]; i++)
		checker->code |= 1U << find_line(checker, facts->code[i]);
	for (unsigned i = 0; facts->waits[i].label; i++) {
		checker->from[i] = (uint8_t)find_line(checker, facts->waits[i].from.name);
		checker->to[i] = (uint8_t)find_line(checker, facts->waits[i].to.name);
	}
	for (unsigned line = 0; line < checker->line_count; line++)
		checker->edge_us[line][0] = checker->edge_us[line][1] = now_us;
	checker->wired = first(checker->line_count);
	checker->code_moved = checker->code;
	checker->lost_us[SOURCE_LOCKN] = checker->lost_us[SOURCE_CONNECTOR] = INT64_MAX;
	checker->model = (struct model){ .facts = facts,
					 .has_mode_pin = checker_is_wired(checker, "gv_mode"),
					 .has_bus = facts->address_byte != 0 };
	model_power_on(&checker->model, now_us);
}

void checker_unwire(struct checker *checker, const char *name)
{
	checker->wired &= ~(1U << find_line(checker, name));
	checker->model.has_mode_pin &= strcmp(name, "gv_mode") != 0;
	checker->model.has_bus &= strcmp(name, "i2c") != 0;
}

void checker_free(struct checker *checker, const char *name)
{
	checker->freed |= (1U << find_line(checker, name)) & pin_lines(checker);
}

void checker_found(struct checker *checker, const char *name, uint32_t value)
{
	checker->high |= (uint32_t)(value != 0) << find_line(checker, name);
	if (strcmp(name, "pwm") == 0)
		checker->duty = value;
	if (strcmp(name, "gv_mode") == 0)
		checker->model.graphic_pin = value;
}

int64_t checker_struck_us(const struct checker *checker)
{
	return later(checker->edge_us[checker->step_count - 1][1], checker->started_us) +
	       checker->facts->strike_ms * MS;
}

/* From when the fault pin must be believed. */
static int64_t fault_us(const struct checker *checker)
{
	if (!checker->bad || !checker_has_up(checker, checker->step_count))
		return INT64_MAX;
	return later(checker_struck_us(checker),
		     later(checker->bad_us, checker->started_us) + FACTS_DEBOUNCE_MS * MS);
}

void checker_wait(struct checker *checker, int64_t now_us)
{
	for (unsigned i = 0; checker->running >> i; i++) {
		const struct wait_fact *wait = &checker->facts->waits[i];
		const int64_t from_us = checker->edge_us[checker->from[i]][wait->from.level];

		checker_require(checker,
				!has(checker->running, i) || now_us - from_us <= wait->max_ms * MS,
				now_us, wait->label, "ran over its maximum");
	}
	checker_require(checker,
			now_us - CHECKER_SLACK_US <= later(fault_us(checker), checker->excused_us),
			now_us, "the light", "stayed on after a fault");
	checker_judge_video(checker, now_us);
}

static void check_step(struct checker *checker, int64_t now_us, unsigned step, bool level)
{
	const char *name = line_name(checker, step);
	const uint32_t pins = checker->high & pin_lines(checker);

	checker_require(checker,
			!any_up_from(checker, step + 1) &&
				(!level || checker_has_up(checker, step)),
			now_us, name, "moved out of order");
	if (step < checker->facts->rails)
		checker_require(checker, !pins, now_us, name, "moved with an option pin high");
	else if (level)
		checker_require(checker,
				!((pins ^ checker->defaults) & checker->wired & ~checker->freed),
				now_us, name, "rose with an option pin off its default");
}

static void check_pin(struct checker *checker, int64_t now_us, unsigned line, bool level)
{
	const char *name = line_name(checker, line);

	checker_require(checker, !level || checker_has_up(checker, checker->facts->rails), now_us,
			name, "rose without power");
	checker_require(checker,
			level == has(checker->defaults, line) || has(checker->freed, line) ||
				(!level && !any_up_from(checker, checker->facts->rails)),
			now_us, name, "left its default");
}

/* Within one code the order is MEN rising, MCFG1, MCFG0, MEN falling. */
static void check_code(struct checker *checker, int64_t now_us, unsigned line, bool level)
{
	const char *name = line_name(checker, line);
	const int64_t gap_us = now_us - checker->code_us;
	unsigned rank = 0;

	while (strcmp(checker->facts->code[rank], name) != 0)
		rank++;
	if (rank == 0 && !level)
		rank = FACTS_CODE_PINS;
	if (gap_us >= FACTS_CODE_HOLD_MS * MS) {
		checker->code_moved = 0;
	} else {
		checker_require(checker,
				!has(checker->code_moved, line) &&
					(gap_us <= CHECKER_SLACK_US || checker->code_excused),
				now_us, name, "cut the hold of a code short");
		checker_require(checker, rank > checker->code_rank, now_us, name,
				"broke the code's order");
	}
	checker_judge_code(checker, now_us, name, level, !checker->code_moved);
	checker->code_moved |= 1U << line;
	checker->code_rank = rank;
	checker->code_us = now_us;
	checker->code_excused = false;
}

static void check_waits(struct checker *checker, int64_t now_us, unsigned line, bool level)
{
	for (unsigned i = 0; checker->facts->waits[i].label; i++) {
		const struct wait_fact *wait = &checker->facts->waits[i];
		const unsigned from = checker->from[i];
		const unsigned to = checker->to[i];

		if (!has(checker->wired, from) || !has(checker->wired, to))
			continue;
		if (to == line && wait->to.level == level)
			checker_require(checker,
					now_us - checker->edge_us[from][wait->from.level] >=
						wait->min_ms * MS,
					now_us, wait->label, "was cut short");
		if (from == line || to == line)
			checker->running &= ~(1U << i);
		if (wait->max_ms && from == line && wait->from.level == level &&
		    has(checker->high, to) != wait->to.level)
			checker->running |= 1U << i;
	}
}

static void check_duty(struct checker *checker, int64_t now_us, uint32_t duty)
{
	const struct facts *facts = checker->facts;

	checker_require(checker, !duty || (duty >= facts->min_duty && duty <= facts->max_duty),
			now_us, "the duty", "left its range");
	if (duty && duty != checker->duty && checker_has_up(checker, checker->step_count))
		checker_require(checker, now_us >= checker_struck_us(checker), now_us, "the duty",
				"changed during the strike");
	checker_require(checker,
			!duty || duty == facts->max_duty || !checker_is_high(checker, "mode_3d"),
			now_us, "the duty", "was not full in 3D");
	checker->duty = duty;
}

static void check_retries(struct checker *checker, int64_t now_us, unsigned line, bool level)
{
	checker_require(checker, !level || checker->trips <= FACTS_RETRIES, now_us,
			line_name(checker, line), "rose when the fault should be latched");
	if (level && line == checker->step_count - 1)
		checker->trip_cleared = false;
	/* A code that is begun is finished first: half of it would be another command. */
	if (has(checker->code, line) && (checker->code_moved != 1U << line || checker->interrupted))
		return;
	/* A rise shows as its call ends, and that may have begun before the fault counted. */
	if (now_us - (level ? checker->call_us : 0) < fault_us(checker))
		return;
	checker_require(checker, line == checker->step_count - 1, now_us, line_name(checker, line),
			"moved before the light was off after a fault");
	if (now_us - checker->trip_us >= FACTS_FORGIVEN_MS * MS)
		checker->trips = 0;
	checker->trips += !checker->trip_cleared;
	checker->trip_us = now_us;
}

void checker_edge(struct checker *checker, int64_t now_us, const char *name, uint32_t value)
{
	const unsigned line = find_line(checker, name);
	const bool level = value != 0;

	checker_wait(checker, now_us);
	if (strcmp(name, checker->facts->fault.name) == 0) {
		if (!checker->bad)
			checker->bad_us = now_us;
		checker->bad = level != checker->facts->fault.level;
		return;
	}
	checker_require(checker, has(checker->wired, line), now_us, name, "is no output here");
	if (strcmp(name, "pwm") == 0)
		check_duty(checker, now_us, value);
	if (!has(checker->wired, line) || level == has(checker->high, line))
		return;
	if (line < checker->step_count)
		check_step(checker, now_us, line, level);
	else
		check_pin(checker, now_us, line, level);
	if (has(checker->code, line))
		check_code(checker, now_us, line, level);
	check_waits(checker, now_us, line, level);
	check_retries(checker, now_us, line, level);
	checker_judge_edge(checker, now_us, name, level);
	checker->high ^= 1U << line;
	checker->edge_us[line][level] = now_us;
}

void checker_excuse(struct checker *checker, int64_t until_us)
{
	checker->running = 0;
	checker->code_excused = true;
	checker->excused_us = later(checker->excused_us, until_us);
}

void checker_restart(struct checker *checker, int64_t now_us)
{
	checker_excuse(checker, now_us);
	checker->started_us = now_us;
	checker->trips = 0;
}

void checker_clear_fault(struct checker *checker, int64_t now_us)
{
	checker->trip_cleared = checker_has_up(checker, checker->step_count) &&
				(now_us >= fault_us(checker) || now_us <= checker->excused_us);
	checker->trips = 0;
}

bool checker_is_at(const struct checker *checker, unsigned steps)
{
	const uint32_t expected = first(steps) | (steps ? checker->defaults : 0);

	return !((checker->high ^ expected) & checker->wired & ~(steps ? checker->freed : 0));
}

/* Makes the edge as soon as the minimums allow, and returns when that is. */
static int64_t plan_step(struct checker *plan, unsigned step, bool level, int64_t now_us)
{
	if (has(plan->high, step) == level)
		return now_us;
	for (unsigned i = 0; plan->facts->waits[i].label; i++) {
		const struct wait_fact *wait = &plan->facts->waits[i];
		const int64_t from_us = plan->edge_us[plan->from[i]][wait->from.level];

		if (plan->to[i] == step && wait->to.level == level)
			now_us =
				later(now_us, later(from_us, plan->started_us) + wait->min_ms * MS);
	}
	plan->edge_us[step][level] = now_us;
	return now_us;
}

static int64_t plan_code(const struct checker *plan, uint32_t pins, int64_t now_us)
{
	if (has(plan->high ^ pins, find_line(plan, "ld_en")))
		return later(now_us, plan->started_us + FACTS_DARK_MS * MS);
	if (!((plan->high ^ pins) & plan->code))
		return now_us;
	return later(now_us, later(plan->code_us, plan->started_us) + FACTS_CODE_HOLD_MS * MS);
}

int64_t checker_soonest(const struct checker *checker, unsigned steps, int64_t now_us)
{
	struct checker plan = *checker;

	assert(plan.wired == first(plan.line_count));
	for (unsigned step = plan.step_count; step-- > steps;) {
		if (step + 1 == plan.facts->rails)
			now_us = plan_code(&plan, 0, now_us);
		now_us = plan_step(&plan, step, false, now_us);
	}
	for (unsigned step = 0; step < steps; step++) {
		if (step == plan.facts->rails)
			now_us = plan_code(&plan, plan.defaults, now_us);
		now_us = plan_step(&plan, step, true, now_us);
	}
	return now_us;
}

bool checker_is_wired(const struct checker *checker, const char *name)
{
	return has(checker->wired, find_line(checker, name));
}

bool checker_is_high(const struct checker *checker, const char *name)
{
	return has(checker->high, find_line(checker, name));
}

int64_t checker_edge_us(const struct checker *checker, const char *name, bool level)
{
	return checker->edge_us[find_line(checker, name)][level];
}
