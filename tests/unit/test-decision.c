/* Where the claims on the screen meet: staggers, fades, faults, heat and the schedule. */
#include <stdlib.h>
#include <time.h>

#include "lib/model/schedule-text.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

#define HOUR_S INT64_C(3600)
#define DAY_S (24 * HOUR_S)

struct rig {
	struct config config;
	struct bench bench;
};

/* The share of this id is between a tenth and all of a stagger, as the first test checks. */
static struct bench *start(struct rig *rig, int64_t stagger_us, const char *schedule)
{
	struct error error;

	setenv("TZ", "UTC0", 1);
	tzset();
	bench_load(&rig->config, KS1);
	strcpy(rig->config.id, "lobby");
	rig->config.stagger_us = stagger_us;
	if (schedule)
		assert_int_equal(schedule_add_line(&rig->config.policy.schedule, schedule, &error),
				 0);
	bench_init(&rig->bench, &rig->config, KS1, 0);
	bench_clock(&rig->bench, BENCH_NEW_YEAR_S);
	bench_run(&rig->bench, MINUTE);
	return &rig->bench;
}

static void switch_on(struct bench *bench, int64_t stagger_us)
{
	struct change change = { .stagger_us = stagger_us };

	change_add(&change, SETTING_POWER, POWER_ON);
	assert_int_equal(bench_change(bench, &change), 0);
}

static bool lit_after(struct bench *bench, int64_t duration_us)
{
	bench_run(bench, duration_us);
	assert_string_equal(bench_verdict(bench), "");
	return checker_is_high(&bench->checker, "blon");
}

static bool lit_at(struct bench *bench, int64_t since_new_year_s)
{
	bench_clock(bench, BENCH_NEW_YEAR_S + since_new_year_s);
	return lit_after(bench, MINUTE);
}

static void blip_fault_pin(struct bench *bench)
{
	bench_fault_pin(bench, true);
	assert_false(lit_after(bench, 100 * MILLISECOND));
	bench_fault_pin(bench, false);
}

/* Only what the state file holds survives. */
static void boot(struct rig *rig)
{
	struct panel_progress progress;
	struct panel_state state;

	panel_save(&rig->bench.panel, &state, &progress);
	bench_init(&rig->bench, &rig->config, KS1, 0);
	panel_restore(&rig->bench.panel, &state, NULL);
}

static void a_newer_stagger_replaces_the_older(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, NULL);

	switch_on(bench, HOUR);
	assert_false(lit_after(bench, 6 * MINUTE));
	switch_on(bench, 10 * SECOND);
	assert_true(lit_after(bench, 15 * SECOND));
}

static void a_stagger_that_is_sent_again_and_again_ends(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, NULL);

	for (unsigned minute = 0; minute < 61; minute++) {
		switch_on(bench, HOUR);
		bench_run(bench, MINUTE);
	}
	assert_true(lit_after(bench, 0));
}

static void a_stagger_during_a_power_up_does_not_stay_armed(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, NULL);

	switch_on(bench, 0);
	bench_run(bench, 100 * MILLISECOND);
	switch_on(bench, HOUR);
	assert_true(lit_after(bench, 5 * SECOND));
	blip_fault_pin(bench);
	assert_true(lit_after(bench, 10 * SECOND));
	for (int unlocked = 1; unlocked >= 0; unlocked--) {
		bench->unlocked = unlocked;
		bench_update_link(bench);
		assert_int_equal(lit_after(bench, 10 * SECOND), !unlocked);
	}
}

static void recovery_from_heat_is_staggered(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, HOUR, NULL);

	switch_on(bench, 0);
	bench_heat(bench, true);
	assert_false(lit_after(bench, MINUTE));
	bench_heat(bench, false);
	assert_false(lit_after(bench, 6 * MINUTE));
	assert_true(lit_after(bench, HOUR));
}

static void a_cleared_fault_waits_only_for_the_stagger_that_it_brings(void **state)
{
	for (int64_t stagger_us = 0; stagger_us <= HOUR; stagger_us += HOUR) {
		struct rig rig;
		struct bench *bench = start(&rig, HOUR, NULL);

		switch_on(bench, 0);
		bench_fault_pin(bench, true);
		assert_false(lit_after(bench, MINUTE));
		bench_fault_pin(bench, false);
		bench_clear_fault(bench, stagger_us);
		assert_int_equal(lit_after(bench, 6 * MINUTE), stagger_us == 0);
		assert_true(lit_after(bench, HOUR));
	}
}

static void a_brightness_does_not_lengthen_a_fade_to_black(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, NULL);

	switch_on(bench, 0);
	assert_true(lit_after(bench, MINUTE));
	bench_set(bench, POWER_OFF, -1, SECOND);
	bench_set(bench, -1, 30, HOUR);
	assert_true(lit_after(bench, SECOND - 1));
	assert_false(lit_after(bench, 1));
}

static void a_newer_fade_to_black_replaces_the_older(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, NULL);

	switch_on(bench, 0);
	assert_true(lit_after(bench, MINUTE));
	bench_set(bench, POWER_OFF, -1, HOUR);
	bench_set(bench, POWER_OFF, -1, SECOND);
	assert_false(lit_after(bench, SECOND));
}

static void a_clear_on_the_way_down_ends_the_pause(void **state)
{
	for (uint32_t retries = 0; retries <= 2; retries += 2) {
		struct rig rig;
		struct bench *bench = start(&rig, 0, NULL);

		rig.config.fault = (struct fault_config){ 20 * MILLISECOND, retries, HOUR };
		switch_on(bench, 0);
		assert_true(lit_after(bench, MINUTE));
		blip_fault_pin(bench);
		bench_clear_fault(bench, 0);
		assert_true(lit_after(bench, 5 * SECOND));
		assert_int_equal(bench_status(bench).fault.retries, 0);
	}
}

static void only_lit_minutes_are_healthy(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, NULL);

	switch_on(bench, 0);
	assert_true(lit_after(bench, MINUTE));
	blip_fault_pin(bench);
	assert_true(lit_after(bench, 6 * MINUTE));
	bench_set(bench, POWER_OFF, -1, 0);
	bench_run(bench, HOUR);
	bench_restart(bench);
	switch_on(bench, 0);
	bench_run(bench, 3 * MINUTE);
	assert_int_equal(bench_status(bench).fault.retries, 1);
	bench_run(bench, 2 * MINUTE);
	assert_int_equal(bench_status(bench).fault.retries, 0);
}

static void a_stale_clock_does_not_date_a_command_again(void **state)
{
	static const int64_t stale_s[] = { 5 * HOUR_S, -200 * DAY_S };

	for (size_t i = 0; i < ARRAY_SIZE(stale_s); i++) {
		struct rig rig;
		struct bench *bench = start(&rig, 0, "daily 08:00-18:00");

		assert_true(lit_at(bench, 9 * HOUR_S));
		bench_set(bench, POWER_OFF, -1, 0);
		boot(&rig);
		assert_false(lit_at(bench, stale_s[i]));
		bench_set(bench, -1, 50, 0);
		boot(&rig);
		assert_false(lit_at(bench, stale_s[i] + 60));
		assert_false(lit_at(bench, 10 * HOUR_S));
		assert_true(lit_at(bench, DAY_S + 8 * HOUR_S));
	}
}

static void a_command_dated_far_ahead_ends_at_the_next_change(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, "daily 08:00-18:00");

	bench_clock(bench, BENCH_NEW_YEAR_S + 1000 * DAY_S);
	bench_set(bench, POWER_OFF, -1, 0);
	assert_false(lit_at(bench, 8 * HOUR_S - 60));
	assert_true(lit_at(bench, 8 * HOUR_S));
}

static void a_command_ends_during_a_long_outage(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, "2027-01-03 on");

	switch_on(bench, 0);
	assert_false(lit_at(bench, 60 * DAY_S));
}

static void a_change_of_brightness_alone_leaves_a_persons_power(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, "daily 08:00-12:00 40%, 12:00-18:00 80%");

	assert_true(lit_at(bench, 9 * HOUR_S));
	bench_set(bench, POWER_OFF, 10, 0);
	assert_false(lit_at(bench, 13 * HOUR_S));
	assert_int_equal(bench_settings(bench)->values[SETTING_BRIGHTNESS], 80);
	assert_true(lit_at(bench, DAY_S + 9 * HOUR_S));
}

static void days_off_alone_have_no_say_on_other_days(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, "2027-01-03 off");

	assert_false(lit_at(bench, 0));
	switch_on(bench, 0);
	assert_true(lit_at(bench, DAY_S));
	assert_false(lit_at(bench, 2 * DAY_S));
	assert_int_equal(bench_status(bench).decision->decided_by, BY_SCHEDULE);
	boot(&rig);
	assert_false(lit_at(bench, 3 * DAY_S - 1));
	assert_true(lit_at(bench, 3 * DAY_S));
}

/* In Berlin the clocks go back from 03:00 to 02:00 on 2027-10-31, at 01:00 UTC. */
static void a_boundary_in_a_repeated_hour_acts_once(void **state)
{
	struct rig rig;
	struct bench *bench = start(&rig, 0, "daily 18:00-02:30");

	setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);
	tzset();
	for (int64_t minute = 0; minute < 240; minute += 5)
		assert_int_equal(lit_at(bench, 303 * DAY_S + minute * 60), minute < 30);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_newer_stagger_replaces_the_older),
		cmocka_unit_test(a_stagger_that_is_sent_again_and_again_ends),
		cmocka_unit_test(a_stagger_during_a_power_up_does_not_stay_armed),
		cmocka_unit_test(recovery_from_heat_is_staggered),
		cmocka_unit_test(a_cleared_fault_waits_only_for_the_stagger_that_it_brings),
		cmocka_unit_test(a_brightness_does_not_lengthen_a_fade_to_black),
		cmocka_unit_test(a_newer_fade_to_black_replaces_the_older),
		cmocka_unit_test(a_clear_on_the_way_down_ends_the_pause),
		cmocka_unit_test(only_lit_minutes_are_healthy),
		cmocka_unit_test(a_stale_clock_does_not_date_a_command_again),
		cmocka_unit_test(a_command_dated_far_ahead_ends_at_the_next_change),
		cmocka_unit_test(a_command_ends_during_a_long_outage),
		cmocka_unit_test(a_change_of_brightness_alone_leaves_a_persons_power),
		cmocka_unit_test(days_off_alone_have_no_say_on_other_days),
		cmocka_unit_test(a_boundary_in_a_repeated_hour_acts_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
