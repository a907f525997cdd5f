#include <stdlib.h>

#include "lib/base/file.h"
#include "lib/base/keys.h"
#include "lib/config/load.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

static void curves_rise_over_the_legal_range(void **state)
{
	struct config config;

	for (enum module module = 0; module < MODULE_COUNT; module++) {
		const struct facts *facts = &module_facts[module];

		bench_load(&config, module);
		for (enum curve curve = CURVE_PERCEPTUAL; curve <= CURVE_LINEAR; curve++) {
			uint32_t last = 0;

			for (int level = 1; level <= 100; level++) {
				const uint32_t duty =
					dimming_duty(&config.profile.backlight, curve, level);

				assert_true(duty > last && duty >= facts->min_duty);
				if (level == 1 && facts->min_duty)
					assert_int_equal(duty, facts->min_duty);
				last = duty;
			}
			assert_int_equal(last, facts->max_duty);
		}
	}
}

static void the_middle_is_halfway_in_duty_or_in_its_cube_root(void **state)
{
	const struct backlight backlight = { .min_duty = 216000, .max_duty = 1000000 };

	assert_int_equal(dimming_duty(&backlight, CURVE_LINEAR, 50.5), 608000);
	assert_int_equal(dimming_duty(&backlight, CURVE_PERCEPTUAL, 50.5), 512000);
}

static void start(struct bench *bench, struct config *config)
{
	bench_load(config, LH9);
	config->curve = CURVE_LINEAR;
	bench_init(bench, config, LH9, 0);
	bench_run(bench, MINUTE);
}

static void a_fade_in_starts_after_the_strike(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config);
	bench_set(&bench, POWER_ON, 100, 2 * SECOND);
	bench_run(&bench, (1010 + 1500) * MILLISECOND);
	assert_int_equal(bench.lines.duty, 200000);
	for (uint32_t tenth = 1; tenth <= 10; tenth++) {
		assert_false(bench.panel.settled);
		/* Repeating the command must not start the fade again. */
		bench_set(&bench, POWER_ON, 100, 2 * SECOND);
		bench_run(&bench, 200 * MILLISECOND);
		assert_int_equal(bench.lines.duty, 200000 + 80000 * tenth);
	}
	assert_true(bench.panel.settled);
	assert_string_equal(bench_verdict(&bench), "");
}

static void a_fade_out_keeps_the_brightness_setting(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config);
	bench_set(&bench, POWER_ON, 100, 0);
	bench_run(&bench, MINUTE);
	bench_set(&bench, POWER_OFF, -1, 2 * SECOND);
	bench_run(&bench, SECOND);
	assert_int_equal(bench.lines.duty, 600000);
	assert_true(checker_is_high(&bench.checker, "blon"));
	bench_run(&bench, SECOND);
	assert_false(checker_is_high(&bench.checker, "blon"));
	bench_run(&bench, MINUTE);
	bench_set(&bench, POWER_ON, -1, 0);
	bench_run(&bench, 1010 * MILLISECOND);
	assert_int_equal(bench.lines.duty, 1000000);
}

static void brightness_does_not_switch_the_panel_on(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config);
	bench_set(&bench, -1, 40, SECOND);
	bench_run(&bench, MINUTE);
	assert_true(checker_edge_us(&bench.checker, "vcc", true) == BENCH_START_US);
	assert_int_equal(bench_settings(&bench)->values[SETTING_BRIGHTNESS], 40);
}

static void a_panel_found_in_3d_keeps_full_duty_above_a_narrowed_range(void **state)
{
	const struct config_request request = { .simulate = true };
	char text[] = "[backlight]\nduty_range = 30%..80%\n";
	struct config_texts texts = { .config = text };
	struct found found = { .duty = 1000000 };
	struct config config;
	struct error error;
	struct change change = { 0 };
	struct panel panel;

	assert_int_equal(
		file_read_text(SRCDIR "/config/panels/V580DK1-KS1.conf", &texts.profile, &error),
		0);
	assert_int_equal(config_parse(&request, &texts, &config, &error), 0);
	free(texts.profile);
	for (const char *const *name = WORDS("vcc", "ld_en", "mode_3d", "video", "vbl", "pwm");
	     *name; name++)
		found.high |= BIT(bench_signal(&config, *name));
	panel_init(&panel, &config, (struct event_sink){ NULL, NULL });
	panel_adopt(&panel, &found, HOUR);
	change_add(&change, SETTING_POWER, POWER_ON);
	change_add(&change, SETTING_STEREO, 1);
	assert_int_equal(panel_set(&panel, &change, HOUR, &error), 0);

	panel_next(&panel, HOUR);
	assert_int_equal(panel.pending.signal, bench_signal(&config, "blon"));
	assert_int_equal(panel.pending.value, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(curves_rise_over_the_legal_range),
		cmocka_unit_test(the_middle_is_halfway_in_duty_or_in_its_cube_root),
		cmocka_unit_test(a_fade_in_starts_after_the_strike),
		cmocka_unit_test(a_fade_out_keeps_the_brightness_setting),
		cmocka_unit_test(brightness_does_not_switch_the_panel_on),
		cmocka_unit_test(a_panel_found_in_3d_keeps_full_duty_above_a_narrowed_range),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
