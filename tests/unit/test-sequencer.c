/* Times are sums of the facts, in milliseconds from the first command. */
#include "lib/sequencer/guard.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

#define T0_US (BENCH_START_US + MINUTE)

static void start(struct bench *bench, struct config *config, enum module module)
{
	bench_load(config, module);
	bench_init(bench, config, module, 0);
	bench_run(bench, MINUTE);
}

static void command_power(struct bench *bench, enum power power, int64_t run_ms)
{
	assert_int_equal(bench_set(bench, (int)power, -1, 0), 0);
	bench_run(bench, run_ms * MILLISECOND);
	assert_string_equal(bench_verdict(bench), "");
}

#define assert_edge(bench, name, level, ms) \
	assert_int_equal(checker_edge_us(&(bench)->checker, name, level) - T0_US, (ms)*MILLISECOND)

static void off_to_lit_takes_the_critical_path(void **state)
{
	struct config config;
	struct bench bench;

	for (enum module module = LH9; module <= LE5; module++) {
		start(&bench, &config, module);
		command_power(&bench, POWER_ON, 5000);
		assert_edge(&bench, "vcc", true, 0);
		assert_edge(&bench, "blon", true, 10 + 1000);
		assert_int_equal(bench_status(&bench).phase, PHASE_ON);
		command_power(&bench, POWER_OFF, 5000);
		assert_edge(&bench, "blon", false, 5000);
		assert_edge(&bench, "vcc", false, 5000 + 300 + 300);
		assert_int_equal(bench_status(&bench).phase, PHASE_OFF);
	}
	start(&bench, &config, TWO_RAILS);
	command_power(&bench, POWER_ON, 5000);
	assert_edge(&bench, "pwm", true, 5 + 10 + 120 + 200 + 10);
}

static void a_reversal_keeps_what_is_still_up(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config, LH9);
	command_power(&bench, POWER_ON, 5000);
	command_power(&bench, POWER_OFF, 100);
	assert_int_equal(bench_status(&bench).phase, PHASE_STOPPING);
	command_power(&bench, POWER_ON, 5000);
	assert_edge(&bench, "blon", true, 5000 + 300);
	assert_edge(&bench, "pwm", true, 10 + 330);
}

static void a_running_maximum_is_undone_if_that_is_free(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config, LH2);
	command_power(&bench, POWER_ON, 5);
	command_power(&bench, POWER_OFF, 5000);
	assert_edge(&bench, "vcc", false, 5);
	assert_true(checker_edge_us(&bench.checker, "video", true) < T0_US);
}

/* The code pins must stand for 100 ms, but VCC may wait only 50 ms for video. */
static void a_running_maximum_is_met_if_undoing_is_slow(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config, LH9);
	command_power(&bench, POWER_ON, 5);
	command_power(&bench, POWER_OFF, 5000);
	assert_edge(&bench, "video", true, 10);
	assert_edge(&bench, "vcc", false, 100);
}

static void an_edge_is_held_back_until_its_maximum_can_be_kept(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config, TWO_RAILS);
	command_power(&bench, POWER_STANDBY, 1000);
	command_power(&bench, POWER_OFF, 100);
	assert_edge(&bench, "avdd", false, 1025);
	command_power(&bench, POWER_STANDBY, 5000);
	assert_edge(&bench, "vdd", true, 1025 + 700 - 5);
	assert_edge(&bench, "avdd", true, 1025 + 700);
}

/* After the restart t3 lets video rise at 120 ms, before t10 lets reset_n fall. */
static void a_running_maximum_is_undone_as_soon_as_it_can_be(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config, TWO_RAILS);
	command_power(&bench, POWER_STANDBY, 1000);
	bench_restart(&bench);
	command_power(&bench, POWER_STANDBY, 110);
	command_power(&bench, POWER_OFF, 0);
	command_power(&bench, POWER_STANDBY, 1000);
	assert_edge(&bench, "video", true, 1000 + 120);
}

static void a_missed_maximum_is_reported(void **state)
{
	struct config config;
	struct bench bench;

	for (unsigned over_us = 0; over_us <= 1; over_us++) {
		start(&bench, &config, LH9);
		command_power(&bench, POWER_ON, 0);
		bench_stall(&bench, 50 * MILLISECOND + over_us);
		bench_run(&bench, MINUTE);
		assert_int_equal(bench.events[PANEL_EVENT_DEADLINE], over_us);
		assert_int_equal(bench.panel.missed_deadlines, over_us);
	}
}

static void a_restart_leaves_a_lit_panel_alone(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config, LH9);
	command_power(&bench, POWER_ON, 5000);

	const struct checker before = bench.checker;
	bench_restart(&bench);
	bench_run(&bench, MINUTE);
	assert_memory_equal(bench.checker.edge_us, before.edge_us, sizeof(before.edge_us));
	assert_true(bench.panel.settled);
}

static const char *ask_guard(const struct bench *bench, const char *name, uint32_t value,
			     int64_t at_us, struct error *error)
{
	const struct config *config = bench->panel.config;
	const unsigned signal = bench_signal(config, name);
	const struct action action = { .kind = ACTION_SET,
				       .signal = signal,
				       .value = value,
				       .events = BIT(event_edge(signal, value != 0)) };
	const int r =
		guard_check(&config->profile, &bench->panel.history, &action, T0_US + at_us, error);

	assert_true(r == 0 || r == -EPERM);
	return r == 0 ? "allowed" : error->text;
}

static void the_guard_refuses_with_the_reason(void **state)
{
	static const struct {
		int64_t run_ms;
		const char *name;
		uint32_t value;
		int64_t at_us;
		const char *answer;
	} cases[] = {
		{ 0, "video", 1, 9999, "rule T2" },
		{ 0, "video", 1, 10000, "allowed" },
		{ 0, "blon", 1, MINUTE, "out of order" },
		{ 0, "vcc", 0, MINUTE, "out of order" },
		{ 0, "vcc", 1, MINUTE, "mislabelled" },
		{ 0, "status", 1, MINUTE, "out of order" },
		{ 10, "pwm", 199999, MINUTE, "legal range" },
		{ 10, "pwm", 1000001, MINUTE, "legal range" },
		{ 10, "pwm", 200000, 339999, "rule Ton" },
		{ 10, "pwm", 200000, 340000, "allowed" },
		{ 2000, "video", 0, MINUTE, "out of order" },
	};
	struct config config;
	struct bench bench;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		start(&bench, &config, LH9);
		assert_contains(ask_guard(&bench, "men", 1, 0, &error), "out of order");
		command_power(&bench, POWER_ON, cases[i].run_ms);
		assert_contains(
			ask_guard(&bench, cases[i].name, cases[i].value, cases[i].at_us, &error),
			cases[i].answer);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(off_to_lit_takes_the_critical_path),
		cmocka_unit_test(a_reversal_keeps_what_is_still_up),
		cmocka_unit_test(a_running_maximum_is_undone_if_that_is_free),
		cmocka_unit_test(a_running_maximum_is_met_if_undoing_is_slow),
		cmocka_unit_test(an_edge_is_held_back_until_its_maximum_can_be_kept),
		cmocka_unit_test(a_running_maximum_is_undone_as_soon_as_it_can_be),
		cmocka_unit_test(a_missed_maximum_is_reported),
		cmocka_unit_test(a_restart_leaves_a_lit_panel_alone),
		cmocka_unit_test(the_guard_refuses_with_the_reason),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
