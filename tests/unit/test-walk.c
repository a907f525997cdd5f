/*
 * Walks every state that the real core can reach on the bench, to a fixpoint. The checker judges
 * each move. Left alone, each state must come to rest at its target, with the modelled module
 * holding the settings; only a latched fault, heat, lost video or a bus given up may stand in the
 * way. As every command of a group is a move from every state, each of its targets is reached from
 * each of them.
 *
 * One walk takes one module and one group of the table below: any of its moves, in any order and
 * number, before or after any edge and whenever the panel wakes. States are told apart by a 64-bit
 * hash of levels, beliefs and what is left of each wait (walk-key.c).
 *
 * Not covered, and left to the storms:
 * - moves of different groups together, and values that are not in the table;
 * - a move between two wake-ups, calls that take time, late wake-ups and a bus that hangs;
 * - long fades, rotation, windows, analogue dimming and external steps.
 *
 * Some waits count only as running or over, so of the states that differ in nothing else just the
 * first is followed: the ten minutes that forgive a fault, the patience with missing video, and in
 * a COARSE group the back-off, the black period of 3D and the 2 s after a reset.
 *
 * PANELD_WALK_GROUP=NAME walks one group; PANELD_WALK_REPLAY=1 prints the edges before a defect.
 */
#include <stdlib.h>

#include "lib/model/schedule-text.h"
#include "tests/unit/support/support.h"
#include "tests/unit/support/walk.h"

/* clang-format off */
#define SET(name, value) { MOVE_SET, SETTING_##name, value }
#define EITHER(name, a, b) { MOVE_SET, SETTING_##name, a }, { MOVE_SET, SETTING_##name, b }
#define ALWAYS { .kind = MOVE_TIME }, { .kind = MOVE_RESTART }
#define AWAKE ALWAYS, SET(POWER, POWER_STANDBY)
#define LIT ALWAYS, SET(POWER, POWER_ON)
#define LOGIC ALWAYS, EITHER(POWER, POWER_OFF, POWER_STANDBY)
#define POWER LOGIC, SET(POWER, POWER_ON)
#define MODES EITHER(MODE, MODE_VIDEO, MODE_GRAPHIC)
#define BUS_FAULTS { MOVE_BUS, .value = BUS_NACKS }, { MOVE_BUS, .value = BUS_LOSES_ACK }

#define ALL (BIT(MODULE_COUNT) - 1)
#define ENGINES (BIT(LH9) | BIT(LH3))

enum trait {
	PINS = 1 << 0,      /* the option pins are wired */
	BUS = 1 << 1,
	VERIFY = 1 << 2,    /* registers are read back */
	CONNECTOR = 1 << 3,
	COARSE = 1 << 4,
	PROMPT = 1 << 5,    /* no debounce */
	SCHEDULE = 1 << 6,  /* and a stagger in the config */
};

static const struct group {
	const char *name;
	uint64_t modules;
	unsigned traits;
	struct move moves[WALK_MAX_MOVES + 1];
} groups[] = {
	{ "brightness", ALL, PINS | COARSE, { POWER, EITHER(BRIGHTNESS, 1, 100) } },
	{ "inverter", ALL, COARSE, { POWER, { .kind = MOVE_FAULT_PIN }, { .kind = MOVE_CLEAR } } },
	{ "failed calls", ALL, COARSE,
	  { POWER, { MOVE_FAIL, .value = CALL_FAILS }, { MOVE_FAIL, .value = CALL_FAILS_BUT_MOVES },
	    { .kind = MOVE_CLEAR } } },
	{ "control", BIT(LH2), SCHEDULE | COARSE,
	  { ALWAYS, SET(POWER, POWER_ON), { MOVE_SET_LATER, SETTING_POWER, POWER_ON },
	    { MOVE_SET_SLOWLY, SETTING_POWER, POWER_OFF }, { MOVE_SET_SLOWLY, SETTING_BRIGHTNESS, 100 },
	    { .kind = MOVE_HEAT }, { .kind = MOVE_SCHEDULE }, { .kind = MOVE_RELOAD } } },
	{ "stagger, faults", BIT(KS1), PROMPT | COARSE,
	  { ALWAYS, { MOVE_SET_LATER, SETTING_POWER, POWER_ON }, { .kind = MOVE_FAULT_PIN },
	    { .kind = MOVE_CLEAR }, { .kind = MOVE_VIDEO } } },
	{ "connector", ALL & ~BIT(TWO_RAILS), CONNECTOR | COARSE, { POWER, { .kind = MOVE_VIDEO } } },
	{ "lock", BIT(KS1), PROMPT | COARSE, { POWER, { .kind = MOVE_VIDEO } } },
	{ "lock chatter", BIT(KS1), COARSE, { LIT, { .kind = MOVE_VIDEO } } },
	{ "local dimming", BIT(KS1), PINS | COARSE, { POWER, EITHER(LOCAL_DIMMING, 0, 1), EITHER(SCANNING, 0, 1) } },
	{ "stereo", BIT(KS1), PINS, { LOGIC, EITHER(STEREO, 0, 1) } },
	{ "stereo, lit", BIT(KS1), PINS, { LIT, EITHER(STEREO, 0, 1), EITHER(BRIGHTNESS, 1, 100) } },
	{ "dimming demo", BIT(KS1), BUS, { LOGIC, EITHER(LOCAL_DIMMING_DEMO, 0, 1), BUS_FAULTS } },
	{ "level by pins", ENGINES, PINS | COARSE, { LOGIC, MODES, EITHER(MEMC, MEMC_WEAK, MEMC_STRONG) } },
	{ "blank by pins", ENGINES, PINS | COARSE, { LOGIC, EITHER(BLANK, 0, 1) } },
	{ "auto blank", ENGINES, PINS | COARSE, { LOGIC, { .kind = MOVE_BLINK } } },
	{ "all codes", ENGINES, PINS | COARSE,
	  { AWAKE, EITHER(BLANK, 0, 1), EITHER(MEMC_DEMO, 0, 1), { .kind = MOVE_BLINK } } },
	{ "mode by bus", ENGINES, BUS | COARSE, { LOGIC, MODES } },
	{ "bus faults", ENGINES, BUS | COARSE, { AWAKE, MODES, BUS_FAULTS } },
	{ "read-back", ENGINES, BUS | VERIFY | COARSE, { AWAKE, MODES, BUS_FAULTS } },
	{ "pins and bus", ENGINES, PINS | BUS | COARSE, { AWAKE, MODES, SET(MEMC, 5) } },
};

static const struct video_mode modes[] = {
	{ 148500, { 1920, 2008, 2052, 2200 }, { 1080, 1084, 1089, 1125 }, true },
	{ 297000, { 1920, 2008, 2052, 2200 }, { 1080, 1084, 1089, 1125 }, true },
	{ 1188000, { 3840, 4016, 4104, 4400 }, { 2160, 2168, 2178, 2250 }, true },
};
/* clang-format on */

static void load(struct config *config, enum module module, unsigned traits)
{
	const struct profile *profile = &config->profile;

	bench_load(config, module);
	if (!(traits & PINS))
		config->wiring.wired &= ~profile_signals(profile, SIGNAL_PIN);
	if (!(traits & BUS))
		config->wiring.wired &= ~profile_signals(profile, SIGNAL_BUS);
	config->bus.verify = traits & VERIFY;
	if (traits & PROMPT)
		config->fault.debounce_us = 0;
	if (traits & SCHEDULE) {
		config->stagger_us = MINUTE;
		assert_int_equal(schedule_add_line(&config->policy.schedule, "daily 06:00-18:00",
						   &(struct error){ "" }),
				 0);
	}
	if (traits & CONNECTOR)
		strcpy(config->video.connector, "LVDS-1");
}

static void walk_group(const struct group *group, const struct config *config, enum module module,
		       struct walk_result *result)
{
	static const char *const pins[] = { "men",   "mcfg1",  "mcfg0",  "gv_mode",
					    "ld_en", "scn_en", "mode_3d" };
	struct bench bench;
	struct walk_plan plan = { .start = &bench, .coarse = group->traits & COARSE };

	memcpy(plan.moves, group->moves, sizeof(plan.moves));
	bench_init(&bench, config, module, 0);
	bench_clock(&bench, BENCH_NEW_YEAR_S);
	bench.transfer_us = FACTS_BUS_GAP_MS * MILLISECOND;
	for (size_t i = 0; i < ARRAY_SIZE(pins); i++)
		checker_free(&bench.checker, pins[i]);
	if (group->traits & CONNECTOR) {
		plan.mode = &modes[module == KS1 ? 2 : module == LH2];
		bench_connector(&bench, NULL, false);
	}
	walk(&plan, result);
}

static void every_state_keeps_the_rules_and_reaches_its_wish(void **state)
{
	const char *only = getenv("PANELD_WALK_GROUP");
	size_t states = 0;
	size_t transitions = 0;
	unsigned defects = 0;

	for (const struct group *group = groups; group < groups + ARRAY_SIZE(groups); group++) {
		FOR_EACH_BIT(module, only && strcmp(only, group->name) != 0 ? 0 : group->modules) {
			struct config config;
			struct walk_result result;

			load(&config, module, group->traits);
			walk_group(group, &config, module, &result);
			print_message("%-16s %-11s %7zu states, %5zu at rest %s\n", group->name,
				      config.profile.model, result.states, result.rests,
				      result.defect.text);
			defects += result.defect.text[0] || !result.rests;
			states += result.states;
			transitions += result.transitions;
		}
	}
	print_message("%zu states, %zu transitions\n", states, transitions);
	assert_int_equal(defects, 0);
	assert_true(states > 0);
}

/* Some of these bite only after a reversal. */
static void each_minimum_made_short_is_caught(void **state)
{
	static const struct group plain = { .moves = { POWER } };
	struct config config;
	struct walk_result result;

	for (const struct wait_fact *wait = module_facts[LH2].waits; wait->label; wait++) {
		/* Toff and TPWM-off together outlast T6. */
		if (!wait->min_ms || strcmp(wait->label, "T6") == 0)
			continue;
		load(&config, LH2, 0);
		for (unsigned i = 0; i < config.profile.rule_count; i++)
			if (strcmp(config.profile.rules[i].label, wait->label) == 0)
				config.profile.rules[i].min_us = 0;
		walk_group(&plain, &config, LH2, &result);
		assert_contains(result.defect.text, wait->label);
		assert_contains(result.defect.text, "was cut short");
	}
}

static void a_wish_out_of_reach_is_caught(void **state)
{
	static const struct group plain = { .moves = { POWER } };
	struct config config;
	struct walk_result result;

	load(&config, LH2, 0);
	config.profile.standby_steps++;
	walk_group(&plain, &config, LH2, &result);
	assert_contains(result.defect.text, "rests short of its target");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_state_keeps_the_rules_and_reaches_its_wish),
		cmocka_unit_test(each_minimum_made_short_is_caught),
		cmocka_unit_test(a_wish_out_of_reach_is_caught),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
