/*
 * Seeded random storms, judged by the checker. PANELD_STORM_SEED=N replays one and prints its
 * edges; PANELD_STORM_STEPS=N sets the length of each test; the last two take four times it.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "lib/model/schedule-text.h"
#include "tests/unit/support/storm.h"
#include "tests/unit/support/support.h"

#define STEPS_PER_TEST 400000
#define BLOWS_PER_STORM 150

/* Longer than the longest back-off, pause after a failed call and power cycle together. */
#define RECOVERY_US (20 * SECOND)

/* Two resets, and each register written and read. */
#define SETTLING_US ((2 * FACTS_BUS_READY_MS + 28 * FACTS_BUS_GAP_MS) * MILLISECOND)

/* A code may be left only by way of another, and 3D only after its black period. */
static const char *const slow_pins[] = { "men", "mcfg1", "mcfg0", "mode_3d" };

static bool same_edges(const struct checker *a, const struct checker *b)
{
	return memcmp(a->edge_us, b->edge_us, sizeof(a->edge_us)) == 0 && a->duty == b->duty &&
	       a->analog_uv == b->analog_uv;
}

/* At rest the module has the settings, and a restart moves no line and resets nothing. */
static const char *judge_rest(struct bench *bench, enum power power)
{
	const struct checker before = bench->checker;

	if (power != POWER_OFF && *bench_compare(bench))
		return bench_compare(bench);
	bench_restart(bench);
	bench_run(bench, MINUTE);
	if (!same_edges(&before, &bench->checker) ||
	    before.model.reset_us != bench->checker.model.reset_us)
		return "a restart disturbed the settled panel";
	return power == POWER_OFF ? "" : bench_compare(bench);
}

/* The last command must be obeyed in time. Returns what went wrong, or "". */
static const char *finish(struct bench *bench, enum power power, bool exact)
{
	const unsigned steps = bench_steps_of(bench, power);
	const struct checker *checker = &bench->checker;
	const struct config *config = bench->panel.config;
	const bool dims = config->wiring.wired & BIT(bench_signal(config, "pwm"));

	bench->failing = 0;
	bench->bus = BUS_WORKS;
	bench_fault_pin(bench, false);
	bench_run(bench, exact ? 0 : SECOND);
	bench_clear_fault(bench, 0);
	if (bench_set(bench, (int)power, dims ? BRIGHTNESS_MAX : -1, 0) < 0)
		return "the last command was refused";

	const int64_t allowed_us =
		exact ? checker_soonest(checker, steps, bench->now_us) - bench->now_us
		      : RECOVERY_US;
	bench_run(bench, allowed_us + CHECKER_SLACK_US);
	if (!checker_is_at(checker, steps))
		return "the target was not reached in time";
	if (power == POWER_ON) {
		bench_run(bench, MAX(checker_struck_us(checker) - bench->now_us, 0));
		if (dims && checker->duty != checker->facts->max_duty)
			return "the brightness was not reached in time";
	}
	if (checker->facts->address_byte)
		bench_run(bench, SETTLING_US);
	if (!bench->panel.settled)
		return "the target is reached, but the panel is not settled";
	bench_run(bench, HOUR);
	if (!checker_is_at(checker, steps) || bench->wake_us != NEVER)
		return "the panel does not rest";
	return judge_rest(bench, power);
}

/* The last step and the code pins stay wired. */
static void unwire_some(struct storm *storm, struct config *config, const struct facts *facts)
{
	for (unsigned i = 0; facts->steps[i + 1]; i++)
		if (!roll(storm, 3))
			bench_unwire(config, facts->steps[i]);
	for (const struct level_fact *pin = facts->pins; pin->name; pin++)
		if (!roll(storm, 3) &&
		    !(profile_code_pins(&config->profile) & BIT(bench_signal(config, pin->name))))
			bench_unwire(config, pin->name);
}

static void choose_wiring(struct storm *storm, struct config *config, const struct facts *facts)
{
	enum {
		EVERYTHING,
		PINS_ONLY,
		BUS_ONLY,
		CODE_AND_BUS,
		CODE_ONLY,
		WIRINGS
	};
	const int wiring = roll(storm, WIRINGS);

	if (facts->address_byte && (wiring == PINS_ONLY || wiring == CODE_ONLY))
		bench_unwire(config, "i2c");
	for (const struct level_fact *pin = facts->pins; wiring == BUS_ONLY && pin->name; pin++)
		bench_unwire(config, pin->name);
	if (facts->code[0] && wiring >= CODE_AND_BUS)
		bench_unwire(config, "gv_mode");
	if (facts->analog_max_uv && !roll(storm, 3))
		config->wiring.wired ^=
			BIT(bench_signal(config, "pwm")) | BIT(bench_signal(config, "i_pwm"));
	config->bus.verify = roll(storm, 3);
	config->bus.long_frames = roll(storm, 2);
	if (config->profile.video.width && roll(storm, 2))
		strcpy(config->video.connector, "LVDS-1");
}

/* The straps and WP stay at their defaults. */
static void prepare_functions(struct storm *storm, enum module module)
{
	static const char *const pins[] = { "men", "mcfg1", "mcfg0",  "gv_mode",
					    "rpf", "ld_en", "scn_en", "mode_3d" };
	/* clang-format off */
	static const struct video_mode modes[][2] = {
		{ { 148500, { 1920, 2008, 2052, 2200 }, { 1080, 1084, 1089, 1125 }, true },
		  { 123750, { 1920, 2008, 2052, 2200 }, { 1080, 1084, 1089, 1125 }, true } },
		{ { 297000, { 1920, 2008, 2052, 2200 }, { 1080, 1084, 1089, 1125 }, true },
		  { 302400, { 1920, 2008, 2052, 2240 }, { 1080, 1084, 1089, 1125 }, true } },
		{ { 1188000, { 3840, 4016, 4104, 4400 }, { 2160, 2168, 2178, 2250 }, true },
		  { 1231200, { 3840, 4016, 4104, 4560 }, { 2160, 2168, 2178, 2250 }, true } },
	};
	/* clang-format on */
	struct bench *bench = &storm->bench;

	for (size_t i = 0; i < ARRAY_SIZE(pins); i++)
		checker_free(&bench->checker, pins[i]);
	bench->transfer_us = roll(storm, 20000);
	storm->modes = modes[module == KS1 ? 2 : module == LH2];
	if (bench->panel.config->video.connector[0]) {
		checker_free(&bench->checker, "odsel");
		bench_connector(bench, NULL, false);
	}
}

static void restore_video(struct storm *storm)
{
	bench_run(&storm->bench, 0);
	storm->bench.unlocked = false;
	bench_update_link(&storm->bench);
	if (storm->bench.panel.config->video.connector[0])
		bench_connector(&storm->bench, storm->modes, true);
}

/* The seed chooses the weather and the module too. */
static void run_storm(struct storm *storm, const struct config *configs, uint64_t seed,
		      bool verbose)
{
	const enum weather weather = (enum weather)(seed % WEATHER_COUNT);
	const enum module module = (enum module)(seed / WEATHER_COUNT % MODULE_COUNT);
	struct config config = configs[module];
	struct bench *bench = &storm->bench;

	storm->random = seed;
	if (weather == PARTIAL)
		unwire_some(storm, &config, &module_facts[module]);
	if (weather == FUNCTIONS)
		choose_wiring(storm, &config, &module_facts[module]);
	if (weather == CONTROL && roll(storm, 2)) {
		config.stagger_us = roll(storm, 2) * MINUTE;
		assert_int_equal(schedule_add_line(&config.policy.schedule,
						   "daily 06:00-12:00 40%, 12:00-18:00",
						   &(struct error){ "" }),
				 0);
	}
	bench_init(bench, &config, module, 0);
	bench_clock(bench, BENCH_NEW_YEAR_S);
	if (weather == FUNCTIONS)
		prepare_functions(storm, module);
	bench->verbose = verbose;
	bench->call_us = roll(storm, 2) ? 0 : roll(storm, 30);
	for (int left = roll(storm, BLOWS_PER_STORM); left > 0 && !*bench_verdict(bench); left--)
		if (weather == FUNCTIONS && !roll(storm, 3))
			blow_function(storm);
		else if (weather == CONTROL && roll(storm, 2))
			blow_control(storm);
		else
			blow(storm, weather);
	if (weather == CONTROL)
		bench_heat(bench, false);
	if (weather >= FUNCTIONS)
		restore_video(storm);

	const char *problem = bench_verdict(bench);
	if (!*problem)
		problem = finish(bench, (enum power)roll(storm, 3), weather == CALM);
	if (*bench_verdict(bench))
		problem = bench_verdict(bench);
	if (*problem)
		fail_msg("%s: %s; replay with PANELD_STORM_SEED=%" PRIu64, config.profile.model,
			 problem, seed);
}

static void run_storms(enum weather weather)
{
	const char *replay = getenv("PANELD_STORM_SEED");
	const char *length = getenv("PANELD_STORM_STEPS");
	const uint64_t wanted = (length ? strtoull(length, NULL, 10) : STEPS_PER_TEST) *
				(weather >= FUNCTIONS ? 4 : 1);
	struct config configs[MODULE_COUNT];
	struct storm storm;
	unsigned latches = 0;
	uint64_t steps = 0;

	for (enum module module = 0; module < MODULE_COUNT; module++)
		bench_load(&configs[module], module);
	if (replay) {
		const uint64_t seed = strtoull(replay, NULL, 10);

		if (seed % WEATHER_COUNT != weather)
			skip();
		run_storm(&storm, configs, seed, true);
		return;
	}
	for (uint64_t seed = weather; steps < wanted; seed += WEATHER_COUNT) {
		run_storm(&storm, configs, seed, false);
		steps += storm.bench.steps;
		latches += storm.bench.events[PANEL_EVENT_LATCHED];
	}
	print_message("%" PRIu64 " steps, %u latched faults\n", steps, latches);
	assert_true((latches > 0) == (weather != CALM));
}

static void storm_of_commands(void **state)
{
	run_storms(CALM);
}

static void storm_of_faults(void **state)
{
	run_storms(WILD);
}

static void storm_on_partial_wirings(void **state)
{
	run_storms(PARTIAL);
}

static void storm_of_functions(void **state)
{
	run_storms(FUNCTIONS);
}

static void storm_of_control(void **state)
{
	run_storms(CONTROL);
}

static void adopt(const struct config *config, enum module module, signal_set high)
{
	for (enum power power = POWER_OFF; power <= POWER_ON; power++) {
		struct bench bench;

		bench_init(&bench, config, module, high);
		for (size_t i = 0; i < ARRAY_SIZE(slow_pins); i++)
			checker_free(&bench.checker, slow_pins[i]);
		bench_set(&bench, (int)power, -1, 0);

		const char *problem = finish(&bench, power, false);
		if (*problem || *bench_verdict(&bench))
			fail_msg("%s found at %#" PRIx64 ", power %u: %s %s", config->profile.model,
				 high, power, bench_verdict(&bench), problem);
	}
}

static void adoption_from_all_levels(void **state)
{
	if (getenv("PANELD_STORM_SEED"))
		skip();
	for (enum module module = 0; module < MODULE_COUNT; module++) {
		struct config config;

		bench_load(&config, module);

		const signal_set outputs =
			profile_steps(&config.profile, config.profile.step_count) |
			profile_signals(&config.profile, SIGNAL_PIN);
		for (signal_set high = outputs; high; high = (high - 1) & outputs)
			adopt(&config, module, high);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(storm_of_commands),
		cmocka_unit_test(storm_of_faults),
		cmocka_unit_test(storm_on_partial_wirings),
		cmocka_unit_test(storm_of_functions),
		cmocka_unit_test(storm_of_control),
		cmocka_unit_test(adoption_from_all_levels),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
