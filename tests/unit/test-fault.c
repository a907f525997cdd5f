#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

static void light(struct bench *bench, struct config *config, enum module module)
{
	bench_load(config, module);
	bench_init(bench, config, module, 0);
	bench_set(bench, POWER_ON, -1, 0);
	bench_run(bench, MINUTE);
	assert_int_equal(bench_status(bench).inverter, INVERTER_OK);
}

static void a_fault_is_believed_after_the_debounce(void **state)
{
	struct config config;
	struct bench bench;

	for (enum module module = 0; module < MODULE_COUNT; module++) {
		light(&bench, &config, module);
		for (unsigned glitch = 0; glitch < 3; glitch++) {
			bench_fault_pin(&bench, false);
			bench_fault_pin(&bench, true);
			bench_run(&bench, 20 * MILLISECOND - 1);
			assert_true(checker_is_at(&bench.checker, bench.checker.step_count));
		}
		bench_run(&bench, 1);
		assert_true(checker_is_at(&bench.checker, bench.checker.step_count - 1));
		assert_int_equal(bench_status(&bench).inverter, INVERTER_FAULT);
	}
}

static void a_pin_that_is_bad_as_the_strike_ends_counts(void **state)
{
	struct config config;
	struct bench bench;

	for (enum module module = LH9; module <= LE5; module++) {
		bench_load(&config, module);
		bench_init(&bench, &config, module, 0);
		bench_fault_pin(&bench, true);
		bench_set(&bench, POWER_STANDBY, -1, 0);
		bench_run(&bench, MINUTE);
		assert_int_equal(bench.events[PANEL_EVENT_FAULT], 0);
		bench_set(&bench, POWER_ON, -1, 0);
		bench_run(&bench, (330 + 300 + module_facts[module].strike_ms) * MILLISECOND - 1);
		assert_int_equal(bench_status(&bench).inverter, INVERTER_STARTING);
		bench_run(&bench, 1);
		assert_false(checker_is_high(&bench.checker, "blon"));
	}
}

static void a_level_from_before_the_strike_ended_is_not_believed(void **state)
{
	struct config config;
	struct bench bench;

	bench_load(&config, LH9);
	bench_init(&bench, &config, LH9, 0);
	bench_fault_pin(&bench, true);
	bench_set(&bench, POWER_STANDBY, -1, 0);
	bench_run(&bench, MINUTE);
	bench_set(&bench, POWER_ON, -1, 0);
	bench_run(&bench, SECOND);

	/* The process is held up until after the strike. */
	struct panel *panel = bench_panel(&bench);
	const int64_t later_us = bench.now_us + 2 * SECOND;

	panel_inputs_known_until(panel, bench.now_us);

	const struct action action = panel_next(panel, later_us);
	assert_int_equal(action.kind, ACTION_NONE);
	assert_true(action.at_us <= later_us);
	panel_inputs_known_until(panel, later_us);
	assert_int_equal(panel_next(panel, later_us).kind, ACTION_SET);
}

static void retries_back_off_and_then_latch(void **state)
{
	struct config config;
	struct bench bench;

	light(&bench, &config, LH9);
	bench_fault_pin(&bench, true);
	bench_run(&bench, 20 * MILLISECOND);
	for (int64_t backoff_us = 2 * SECOND; backoff_us <= 4 * SECOND; backoff_us *= 2) {
		bench_run(&bench, backoff_us - 1);
		assert_true(checker_is_at(&bench.checker, 0));
		bench_run(&bench, 1);
		assert_true(checker_is_high(&bench.checker, "vcc"));
		bench_run(&bench, (1010 + 1500) * MILLISECOND);
	}
	bench_fault_pin(&bench, false);
	bench_run(&bench, HOUR);
	assert_true(checker_is_at(&bench.checker, 0));
	assert_int_equal(bench_status(&bench).phase, PHASE_FAULT);
	assert_int_equal(bench.events[PANEL_EVENT_FAULT], 3);
	assert_int_equal(bench.events[PANEL_EVENT_LATCHED], 1);
	assert_int_equal(bench_set(&bench, POWER_ON, 7, 0), -ENOTRECOVERABLE);
	assert_int_equal(bench_settings(&bench)->values[SETTING_BRIGHTNESS], 100);

	bench_clear_fault(&bench, 0);
	bench_run(&bench, MINUTE);
	assert_int_equal(bench_status(&bench).phase, PHASE_ON);
	assert_string_equal(bench_verdict(&bench), "");
}

static void only_faults_far_apart_are_forgiven(void **state)
{
	struct config config;
	struct bench bench;

	for (unsigned far = 0; far <= 1; far++) {
		light(&bench, &config, KS1);
		for (unsigned i = 0; i < 5; i++) {
			bench_fault_pin(&bench, true);
			bench_run(&bench, 100 * MILLISECOND);
			bench_fault_pin(&bench, false);
			bench_run(&bench, far ? 11 * MINUTE : 9 * MINUTE);
		}
		assert_int_equal(bench.events[PANEL_EVENT_RECOVERED], far ? 5 : 2);
		assert_int_equal(bench_status(&bench).phase, far ? PHASE_ON : PHASE_FAULT);
	}
}

/* Lets `calls` edges of a power cycle work. Returns false if the cycle has no more. */
static bool skip_calls(struct bench *bench, unsigned calls)
{
	bench_set(bench, POWER_ON, -1, 0);
	for (;;) {
		struct bench ahead = *bench;

		if (bench_step(&ahead) && ahead.transfers == bench->transfers && calls-- == 0)
			return true;
		*bench = ahead;
		if (bench->wake_us != NEVER)
			bench->now_us = bench->wake_us;
		else if (checker_is_at(&bench->checker, 0))
			return false;
		else
			bench_set(bench, POWER_OFF, -1, 0);
	}
}

static void fail_from(const struct bench *start, enum call_outcome failure, unsigned count)
{
	const enum power power = (enum power)bench_settings(start)->values[SETTING_POWER];
	struct bench bench = *start;

	bench.failure = failure;
	bench.failing = count;
	bench_run(&bench, MINUTE);
	assert_int_equal(bench.events[PANEL_EVENT_FAULT] > 0, true);
	bench.failing = 0;
	bench_run(&bench, MINUTE);
	if (count == 1)
		assert_true(checker_is_at(&bench.checker, bench_steps_of(&bench, power)));
	else
		assert_true(checker_is_at(&bench.checker, 0) && bench.events[PANEL_EVENT_LATCHED]);
	assert_string_equal(bench_verdict(&bench), "");
}

static void each_call_of_a_cycle_fails_once_and_for_long(void **state)
{
	struct config config;
	struct bench bench;

	for (enum module module = 0; module < MODULE_COUNT; module++) {
		unsigned calls = 0;

		bench_load(&config, module);
		for (;; calls++) {
			bench_init(&bench, &config, module, 0);
			if (!skip_calls(&bench, calls))
				break;
			fail_from(&bench, CALL_FAILS, 1);
			fail_from(&bench, CALL_FAILS_BUT_MOVES, 1);
			fail_from(&bench, CALL_FAILS, 1000);
			fail_from(&bench, CALL_FAILS_BUT_MOVES, 1000);
		}
		assert_true(calls >= 2 * bench.checker.step_count);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_fault_is_believed_after_the_debounce),
		cmocka_unit_test(a_pin_that_is_bad_as_the_strike_ends_counts),
		cmocka_unit_test(a_level_from_before_the_strike_ended_is_not_believed),
		cmocka_unit_test(retries_back_off_and_then_latch),
		cmocka_unit_test(only_faults_far_apart_are_forgiven),
		cmocka_unit_test(each_call_of_a_cycle_fails_once_and_for_long),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
