/* The checker must object when a daemon does wrong, or the storms prove nothing. */
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

static struct rule *find_rule(struct config *config, const char *label)
{
	for (unsigned i = 0; i < config->profile.rule_count; i++)
		if (strcmp(config->profile.rules[i].label, label) == 0)
			return &config->profile.rules[i];
	fail_msg("%s has no rule %s", config->profile.model, label);
	return NULL;
}

static void cycle(struct bench *bench, const struct config *config, enum module module)
{
	bench_init(bench, config, module, 0);
	bench_run(bench, MINUTE);
	bench_set(bench, POWER_ON, 50, 0);
	while (!checker_is_at(&bench->checker, bench->checker.step_count) &&
	       bench->now_us < BENCH_START_US + 2 * MINUTE)
		bench_run(bench, 10 * MILLISECOND);
	bench_set(bench, -1, 60, 0);
	bench_run(bench, MINUTE);
	bench_set(bench, POWER_OFF, -1, 0);
	bench_run(bench, MINUTE);
}

static void catches_a_rule_one_microsecond_short(void **state)
{
	static const char *const cases[][2] = {
		{ "T2", "T2 was cut short" },     { "T5", "T5 was cut short" },
		{ "Ton", "Ton was cut short" },   { "TPWM-off", "TPWM-off was cut short" },
		{ "Toff", "Toff was cut short" }, { "strike", "during the strike" },
	};
	struct config config;
	struct bench bench;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		bench_load(&config, LH9);
		cycle(&bench, &config, LH9);
		assert_string_equal(bench_verdict(&bench), "");
		find_rule(&config, cases[i][0])->min_us--;
		cycle(&bench, &config, LH9);
		assert_contains(bench_verdict(&bench), cases[i][1]);
	}
}

static void catches_a_missed_maximum_and_a_wide_duty(void **state)
{
	struct config config;
	struct bench bench;

	bench_load(&config, LH9);
	find_rule(&config, "T2")->min_us = 50 * MILLISECOND + 1;
	cycle(&bench, &config, LH9);
	assert_contains(bench_verdict(&bench), "T2 ran over");

	bench_load(&config, LH9);
	config.profile.backlight = (struct backlight){ .max_duty = DUTY_FULL / 10 };
	cycle(&bench, &config, LH9);
	assert_contains(bench_verdict(&bench), "left its range");
}

static void catches_a_slow_reaction_and_a_retry_too_many(void **state)
{
	static const char *const verdicts[] = { "stayed on after a fault", "should be latched" };
	struct config config;
	struct bench bench;

	for (size_t i = 0; i < ARRAY_SIZE(verdicts); i++) {
		bench_load(&config, KS1);
		config.fault.debounce_us += i ? 0 : 2 * MILLISECOND;
		config.fault.retries += i ? 1 : 0;
		bench_init(&bench, &config, KS1, 0);
		bench_set(&bench, POWER_ON, -1, 0);
		bench_run(&bench, MINUTE);
		bench_fault_pin(&bench, true);
		bench_run(&bench, MINUTE);
		assert_contains(bench_verdict(&bench), verdicts[i]);
	}
}

static void catches_wrong_orders(void **state)
{
	static const struct {
		struct level_fact edges[4];
		const char *verdict;
	} cases[] = {
		{ { { "video", true } }, "video moved out of order" },
		{ { { "men", true } }, "men rose without power" },
		{ { { "vcc", true }, { "rpf", true } }, "rpf left its default" },
		{ { { "vcc", true }, { "video", true } }, "off its default" },
		{ { { "vcc", true }, { "men", true }, { "vcc", false } }, "option pin high" },
		{ { { "vcc", true }, { "mcfg0", true }, { "men", true } }, "code's order" },
		{ { { "vcc", true }, { "men", true }, { "men", false } }, "hold of a code" },
	};
	struct checker checker;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		checker_init(&checker, &module_facts[LH9], 0);
		for (const struct level_fact *edge = cases[i].edges; edge->name; edge++)
			checker_edge(&checker, MINUTE, edge->name, edge->level);
		assert_contains(checker.verdict, cases[i].verdict);
	}
}

static void use_functions(struct bench *bench, const struct config *config, enum module module)
{
	static const char *const pins[] = {
		"men", "mcfg1", "mcfg0", "gv_mode", "ld_en", "mode_3d"
	};
	static const int32_t steps[][2] = {
		{ SETTING_MODE, MODE_VIDEO },
		{ SETTING_LOCAL_DIMMING, 0 },
		{ SETTING_STEREO, 1 },
		{ SETTING_STEREO, 0 },
	};
	struct error error;

	bench_init(bench, config, module, 0);
	for (size_t i = 0; i < ARRAY_SIZE(pins); i++)
		checker_free(&bench->checker, pins[i]);
	bench_set(bench, POWER_ON, 50, 0);
	bench_run(bench, MINUTE);
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		bench_set_one(bench, (enum setting)steps[i][0], steps[i][1]);
		bench_run(bench, i == 1 ? MINUTE : MILLISECOND);
	}
	panel_auto_blank(&bench->panel, &error);
	for (int unlocked = 1; unlocked >= 0; unlocked--) {
		bench_run(bench, MINUTE);
		bench->unlocked = unlocked;
		bench_update_link(bench);
	}
	bench_run(bench, MINUTE);
}

static void catches_a_function_s_rule_cut_short(void **state)
{
	static const struct {
		enum module module;
		const char *label, *verdict;
	} cases[] = {
		{ LH9, "bus-ready", "bus-ready was" },  { LH9, "bus-gap", "bus-gap was" },
		{ LH9, "auto-blank", "auto blanking" }, { LH9, "pin-hold", "hold of a code" },
		{ KS1, "stereo", "black period" },      { KS1, "ld-dark", "in the light" },
	};
	struct config config;
	struct bench bench;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		bench_load(&config, cases[i].module);
		use_functions(&bench, &config, cases[i].module);
		assert_string_equal(bench_verdict(&bench), "");
		find_rule(&config, cases[i].label)->min_us -= MILLISECOND;
		use_functions(&bench, &config, cases[i].module);
		assert_contains(bench_verdict(&bench), cases[i].verdict);
	}
}

static void catches_a_profile_that_lacks_a_condition(void **state)
{
	static const char *const verdicts[] = { "in the light", "not full in 3D", "video returned",
						"without video" };
	struct config configs[ARRAY_SIZE(verdicts)];
	struct bench bench;

	for (size_t i = 0; i < ARRAY_SIZE(configs); i++)
		bench_load(&configs[i], KS1);
	configs[0].profile.dark_pins = 0;
	configs[1].profile.full_duty_pins = 0;
	find_rule(&configs[2], "T5")->from &= ~BIT(EVENT_VIDEO);
	bench_unwire(&configs[3], "lockn");
	for (size_t i = 0; i < ARRAY_SIZE(configs); i++) {
		use_functions(&bench, &configs[i], KS1);
		assert_contains(bench_verdict(&bench), verdicts[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(catches_a_rule_one_microsecond_short),
		cmocka_unit_test(catches_a_missed_maximum_and_a_wide_duty),
		cmocka_unit_test(catches_a_slow_reaction_and_a_retry_too_many),
		cmocka_unit_test(catches_wrong_orders),
		cmocka_unit_test(catches_a_function_s_rule_cut_short),
		cmocka_unit_test(catches_a_profile_that_lacks_a_condition),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
