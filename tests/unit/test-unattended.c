/* Heat, ambient light and usage, on a V460H1-LH9. */
#include <math.h>
#include <stdlib.h>

#include "daemon/state/usage.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

struct rig {
	struct config config;
	struct bench bench;
	struct usage *usage;
};

static int set_up(void **state)
{
	struct rig *rig = *state = calloc(1, sizeof(*rig));
	enum module module = 0;

	assert_non_null(rig);
	while (strcmp(module_facts[module].model, "V460H1-LH9") != 0)
		module++;
	bench_load(&rig->config, module);
	bench_unwire(&rig->config, "i2c");
	bench_init(&rig->bench, &rig->config, module, 0);
	rig->usage = usage_new(&rig->config);
	return 0;
}

static int tear_down(void **state)
{
	usage_free(((struct rig *)*state)->usage);
	free(*state);
	return 0;
}

/* Returns the highest power that is allowed. */
static enum power apply(struct rig *rig)
{
	panel_decide(&rig->bench.panel, NULL, rig->bench.now_us);
	return bench_status(&rig->bench).decision->reason == REASON_NONE ? POWER_ON : POWER_OFF;
}

static enum power feed(struct rig *rig, enum sensor sensor, double value)
{
	rig->bench.now_us += 2 * SECOND;
	sensors_feed(panel_sensors(&rig->bench.panel), &rig->config, sensor, value,
		     rig->bench.now_us);
	return apply(rig);
}

static int32_t cap_at(struct rig *rig, enum sensor sensor, double celsius)
{
	assert_int_equal(feed(rig, sensor, celsius), POWER_ON);
	return bench_status(&rig->bench).control.sensors.brightness_cap;
}

static int32_t brightness_at(struct rig *rig, double lux)
{
	feed(rig, SENSOR_LIGHT, lux);
	return bench_settings(&rig->bench)->values[SETTING_BRIGHTNESS];
}

static void test_heat_caps_shuts_down_and_recovers(void **state)
{
	static const double limits_c[] = { [SENSOR_AMBIENT] = 50, [SENSOR_SURFACE] = 65 };
	struct rig *rig = *state;

	for (unsigned i = 0; i < TEMPERATURES; i++) {
		for (int degrees = 0; degrees <= 5; degrees++)
			assert_int_equal(cap_at(rig, i, limits_c[i] - 5 + degrees),
					 100 - 14 * degrees);
		assert_int_equal(feed(rig, i, limits_c[i] + 0.1), POWER_OFF);
		assert_int_equal(bench_status(&rig->bench).decision->decided_by, BY_HEAT);
		assert_int_equal(feed(rig, !i, 20), POWER_OFF);
		assert_int_equal(feed(rig, i, limits_c[i] - 4.9), POWER_OFF);
		assert_int_equal(feed(rig, i, limits_c[i] - 5), POWER_ON);
		assert_int_equal(cap_at(rig, i, 20), 100);
	}
}

static void test_the_cap_and_the_cold_do_not_flutter(void **state)
{
	struct rig *rig = *state;

	for (unsigned i = 0; i < 20; i++)
		assert_int_equal(cap_at(rig, SENSOR_AMBIENT, i % 2 ? 46.6 : 47.4), 58);
	assert_int_equal(cap_at(rig, SENSOR_AMBIENT, 46.3), 72);
	for (unsigned i = 0; i < 20; i++) {
		assert_int_equal(cap_at(rig, SENSOR_AMBIENT, i % 2 ? 10.4 : 9.6), 100);
		assert_true(bench_status(&rig->bench).control.sensors.cold);
	}
	feed(rig, SENSOR_AMBIENT, 11);
	assert_false(bench_status(&rig->bench).control.sensors.cold);
}

static void test_a_failure_is_no_reading(void **state)
{
	static const double impossible[] = { NAN, INFINITY, -127, 151 };
	struct rig *rig = *state;
	struct sensors *sensors = panel_sensors(&rig->bench.panel);

	feed(rig, SENSOR_AMBIENT, 51);
	sensors_fail(sensors, SENSOR_AMBIENT, &(struct error){ "gone" });
	assert_int_equal(apply(rig), POWER_OFF);
	assert_contains(bench_status(&rig->bench).control.sensors.readings[SENSOR_AMBIENT].problem,
			"ambient sensor has failed: gone");
	for (size_t i = 0; i < ARRAY_SIZE(impossible); i++) {
		assert_int_equal(feed(rig, SENSOR_AMBIENT, impossible[i]), POWER_OFF);
		assert_false(sensors->states[SENSOR_AMBIENT].good || sensors->heat.cold);
	}
	assert_int_equal(feed(rig, SENSOR_AMBIENT, 20), POWER_ON);
	assert_string_equal(
		bench_status(&rig->bench).control.sensors.readings[SENSOR_AMBIENT].problem, "");
	assert_int_equal(brightness_at(rig, 500), 70);
	assert_int_equal(brightness_at(rig, -1), 70);
}

static void test_a_dark_panel_waits_for_its_thermometer_and_says_so(void **state)
{
	struct rig *rig = *state;

	strcpy(rig->config.policy.sensors[SENSOR_SURFACE], "hwmon:lm75");
	bench_set(&rig->bench, POWER_ON, -1, 0);
	assert_int_equal(apply(rig), POWER_OFF);
	assert_int_equal(bench_status(&rig->bench).decision->decided_by, BY_HEAT);
	assert_int_equal(feed(rig, SENSOR_SURFACE, 30), POWER_ON);
}

static void test_the_curve_and_its_floor(void **state)
{
	static const int32_t cases[][2] = { { 0, 10 },    { 100, 40 },    { 224, 55 },  { 500, 70 },
					    { 1900, 99 }, { 90000, 100 }, { 1600, 95 }, { 7, 13 } };
	struct rig *rig = *state;

	rig->config.policy.light.smoothing_us = 0;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_int_equal(brightness_at(rig, cases[i][0]), cases[i][1]);
	rig->config.policy.light.floor = 15;
	assert_int_equal(brightness_at(rig, 10), 16);
	assert_int_equal(brightness_at(rig, 0), 15);
}

static void test_a_noisy_dusk_only_dims(void **state)
{
	struct rig *rig = *state;
	int32_t last = brightness_at(rig, 3000);
	uint32_t random = 1;

	/* Two hours from 3000 lx to under 1 lx, with noise of 40 %. */
	for (unsigned i = 0; i < 3600; i++) {
		random = random * 1664525U + 1013904223U;

		const double noise = 0.6 + 0.8 * random / UINT32_MAX;
		const int32_t brightness = brightness_at(rig, 3000 * exp(i / -400.0) * noise);

		assert_in_range(brightness, MAX(last - 8, 10), last);
		last = brightness;
	}
	assert_int_equal(last, 10);
	/* A passing headlight. */
	assert_in_range(brightness_at(rig, 2000), 10, 15);
}

static int64_t count(struct rig *rig)
{
	const struct panel_status status = bench_status(&rig->bench);

	return usage_count(rig->usage, &status, rig->bench.now_us);
}

/* Returns when the counters ask to be called again. */
static int64_t spend(struct rig *rig, enum power power, int64_t duration_us)
{
	struct bench *bench = &rig->bench;

	bench_set(bench, (int)power, 100, 0);
	for (unsigned i = 0; i < 100; i++) {
		bench_run(bench, 100 * MILLISECOND);
		count(rig);
	}
	bench_run(bench, duration_us - 10 * SECOND);
	return count(rig);
}

static void test_usage_is_counted(void **state)
{
	struct rig *rig = *state;
	struct usage_state stored;
	const struct counters *counters = &stored.counters;

	spend(rig, POWER_ON, 2 * HOUR);
	spend(rig, POWER_STANDBY, 10 * HOUR);
	spend(rig, POWER_ON, HOUR);
	assert_true(spend(rig, POWER_OFF, 5 * HOUR) == NEVER);
	usage_save(rig->usage, &stored);
	assert_in_range(counters->backlight_us / SECOND, 3 * 3600 - 10, 3 * 3600);
	assert_int_equal(counters->lamp_starts, 2);
	assert_int_equal(counters->power_cycles, 1);
	/* The datasheet's 156 W of backlight and 10.8 W of logic. */
	assert_true(fabs(counters->energy_wh - (3 * 156 + 13 * 10.8)) < 1);

	usage_reset_lamp(rig->usage);
	usage_save(rig->usage, &stored);
	assert_true(counters->backlight_us == 0 && counters->lamp_starts == 0);
	assert_true(counters->power_cycles == 1 && counters->energy_wh > 600);
}

static void test_only_a_whole_rest_counts(void **state)
{
	struct rig *rig = *state;
	struct policy_config *config = &rig->config.policy;

	config->rest_after_us = 18 * HOUR;

	const int64_t wake_us = spend(rig, POWER_ON, 18 * HOUR - MINUTE);
	assert_in_range(wake_us - rig->bench.now_us, MINUTE, 2 * MINUTE);
	assert_false(usage_status(rig->usage).needs_rest);
	spend(rig, POWER_OFF, 29 * MINUTE);
	spend(rig, POWER_ON, 2 * MINUTE);
	assert_true(usage_status(rig->usage).needs_rest);
	spend(rig, POWER_STANDBY, 31 * MINUTE);
	spend(rig, POWER_ON, 17 * HOUR);
	assert_false(usage_status(rig->usage).needs_rest);
}

static void test_the_last_faults_are_kept(void **state)
{
	struct rig *rig = *state;
	struct usage_state usage;

	for (int64_t time_s = 1; time_s <= 20; time_s++)
		usage_note_fault(rig->usage, 0, BENCH_NEW_YEAR_S + time_s);
	usage_save(rig->usage, &usage);
	assert_int_equal(usage.counters.faults, 20);
	assert_int_equal(usage.counters.recent_count, 8);
	for (unsigned i = 0; i < 8; i++)
		assert_int_equal(usage.counters.recent[i].time_s, BENCH_NEW_YEAR_S + 20 - i);
}

#define RIGGED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIGGED(test_heat_caps_shuts_down_and_recovers),
		RIGGED(test_the_cap_and_the_cold_do_not_flutter),
		RIGGED(test_a_failure_is_no_reading),
		RIGGED(test_a_dark_panel_waits_for_its_thermometer_and_says_so),
		RIGGED(test_the_curve_and_its_floor),
		RIGGED(test_a_noisy_dusk_only_dims),
		RIGGED(test_usage_is_counted),
		RIGGED(test_only_a_whole_rest_counts),
		RIGGED(test_the_last_faults_are_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
