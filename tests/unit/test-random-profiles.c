/* Seeded random profiles and wirings on the real core. SEED replays one; PROFILES sets how many. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "daemon/panel/panel-private.h"
#include "lib/config/load.h"
#include "lib/config/rules.h"
#include "tests/unit/support/random-profile.h"
#include "tests/unit/support/rule-checker.h"
#include "tests/unit/support/support.h"

#define PROFILES 600U
#define MOVES 60U
#define TRANSFER_US (3 * MILLISECOND)
#define QUIET_US (20 * SECOND) /* longer than any power-up of these profiles */
#define MAX_TURNS 5000U

struct run {
	unsigned seed; /* the state of rand_r */
	bool verbose;
	struct sheet sheet;
	struct config config;
	struct panel panel;
	struct rule_checker checker;
	int64_t now_us;
	struct action transfer;
	int64_t transfer_ends_us;
	uint32_t registers[REGISTER_SLOTS];
	bool linked, judged, settled;
};

static unsigned roll(struct run *run, unsigned count)
{
	return (unsigned)rand_r(&run->seed) % count;
}

static void on_event(void *data, const struct panel_event *event)
{
	struct run *run = data;

	if (event->kind == PANEL_EVENT_FAULT)
		rule_checker_fail(&run->checker, "%s", event->message);
	if (event->kind == PANEL_EVENT_DEADLINE)
		rule_checker_reported(&run->checker, event->code);
}

static void tell(struct run *run, uint64_t events)
{
	char text[256];

	if (run->verbose) {
		sheet_describe(&run->sheet, events, text, sizeof(text));
		print_message("%12.3f %s\n", (double)run->now_us / MILLISECOND, text);
	}
	rule_checker_see(&run->checker, events, run->now_us);
}

/* The sheet lists the signals in the profile's order, so the indices are the same. */
static void perform(struct run *run, const struct action *action)
{
	if (action->kind == ACTION_TRANSFER) {
		run->transfer = *action;
		run->transfer_ends_us = run->now_us + TRANSFER_US;
		rule_checker_start_transfer(&run->checker,
					    !action->transfer.read &&
						    action->transfer.command == SHEET_MODE_REGISTER,
					    run->now_us);
		return;
	}
	panel_done(&run->panel, action, run->now_us);
	tell(run, rule_checker_write(&run->checker, action->signal, action->value != 0));
}

static void end_transfer(struct run *run)
{
	uint32_t *content = &run->registers[run->transfer.transfer.slot];

	if (!run->transfer.transfer.read)
		*content = run->transfer.value;
	run->transfer_ends_us = NEVER;
	rule_checker_end_transfer(&run->checker, run->now_us);
	panel_transferred(&run->panel, &run->transfer, *content, NULL, run->now_us);
}

static void watch_verdicts(struct run *run)
{
	const bool judged =
		config_has(&run->config, SIGNAL_FAULT) && panel_fault(&run->panel).pin_was_good;
	const bool settled = run->panel.settled && panel_is_running(&run->panel);

	if (judged && !run->judged)
		tell(run, BIT(SHEET_FAULT_CHECK));
	if (settled && !run->settled)
		tell(run, BIT(SHEET_PICTURE_VALID));
	run->judged = judged;
	run->settled = settled;
}

static void pass(struct run *run, int64_t duration_us)
{
	const int64_t end_us = run->now_us + duration_us;

	for (unsigned turn = 0; turn < MAX_TURNS; turn++) {
		if (run->transfer_ends_us <= run->now_us)
			end_transfer(run);

		const struct action action = panel_next(&run->panel, run->now_us);
		if (action.kind != ACTION_NONE) {
			perform(run, &action);
			continue;
		}
		watch_verdicts(run);
		if (run->now_us == end_us)
			return;
		run->now_us = MIN(MIN(action.at_us, run->transfer_ends_us), end_us);
	}
	rule_checker_fail(&run->checker, "the panel never comes to rest");
}

/* A setting that this wiring does not offer is refused, and changes nothing. */
static void set(struct run *run, enum setting setting, int32_t value)
{
	struct change change = { 0 };
	struct error error;

	change_add(&change, setting, value);
	if (panel_set(&run->panel, &change, run->now_us, &error) == 0 && run->verbose)
		print_message("%12.3f   set %s %d\n", (double)run->now_us / MILLISECOND,
			      setting_table[setting].key, value);
}

static void change_a_setting(struct run *run)
{
	static const struct {
		enum setting setting;
		int32_t values[2];
	} choices[] = {
		{ SETTING_BRIGHTNESS, { 10, 90 } }, { SETTING_MODE, { MODE_VIDEO, MODE_GRAPHIC } },
		{ SETTING_SCANNING, { 0, 1 } },     { SETTING_LOCAL_DIMMING, { 0, 1 } },
		{ SETTING_STEREO, { 0, 1 } },       { SETTING_MEMC, { MEMC_WEAK, MEMC_STRONG } },
		{ SETTING_BLANK, { 0, 1 } },        { SETTING_ROTATE, { 0, 180 } },
	};
	const unsigned i = roll(run, ARRAY_SIZE(choices));

	set(run, choices[i].setting, choices[i].values[roll(run, 2)]);
}

static void set_link(struct run *run, bool good)
{
	if (!(run->sheet.wired & run->sheet.link) || good == run->linked)
		return;
	run->linked = good;
	if (good)
		tell(run, BIT(SHEET_VIDEO_VALID));
	else if (run->verbose)
		print_message("%12.3f   link lost\n", (double)run->now_us / MILLISECOND);
	panel_input(&run->panel, (unsigned)__builtin_ctzll(run->sheet.link), good, run->now_us);
	pass(run, 0);
}

static void reach(struct run *run, enum power power)
{
	set(run, SETTING_POWER, (int32_t)power);
	pass(run, QUIET_US);
	if (!run->panel.settled || panel_is_lit(&run->panel) != (power == POWER_ON))
		rule_checker_fail(&run->checker, "power %d is not reached", power);
}

/* Nothing disturbs it, so the order of its events can be judged. The link may come late. */
static void cycle(struct run *run)
{
	reach(run, POWER_OFF);
	set_link(run, false);
	for (unsigned i = 0; i < 6; i++)
		change_a_setting(run);
	pass(run, QUIET_US);

	rule_checker_begin(&run->checker);
	set(run, SETTING_POWER, POWER_ON);
	pass(run, roll(run, 2) * QUIET_US);
	set_link(run, true);
	reach(run, POWER_ON);
	rule_checker_end(&run->checker, true);

	rule_checker_begin(&run->checker);
	reach(run, POWER_OFF);
	rule_checker_end(&run->checker, false);
}

static void storm(struct run *run)
{
	static const unsigned pauses_ms[] = { 3, 30, 100, 400, 2000 };
	struct error error;

	for (unsigned i = 0; i < MOVES; i++) {
		const unsigned move = roll(run, 12);

		if (move < 5)
			set(run, SETTING_POWER, (int32_t)MIN(roll(run, 4), POWER_ON));
		else if (move < 9)
			change_a_setting(run);
		else if (move < 11)
			set_link(run, !run->linked || roll(run, 2));
		else
			panel_auto_blank(&run->panel, &error);
		pass(run, roll(run, pauses_ms[roll(run, ARRAY_SIZE(pauses_ms))]) * MILLISECOND);
	}
	set_link(run, true);
	reach(run, POWER_ON);
}

static int write_memory_file(const char *text, char *path, size_t size)
{
	const int fd = memfd_create("text", MFD_CLOEXEC);

	assert_int_equal(write(fd, text, strlen(text)), strlen(text));
	snprintf(path, size, "/proc/self/fd/%d", fd);
	return fd;
}

static bool loads(struct run *run)
{
	char paths[2][32];
	const int profile = write_memory_file(run->sheet.profile, paths[0], sizeof(paths[0]));
	const int config = write_memory_file(run->sheet.config, paths[1], sizeof(paths[1]));
	const struct config_request request = { .model = paths[0], .path = paths[1] };
	struct error error;
	const int r = config_load(&request, &run->config, NULL, &error);

	close(profile);
	close(config);
	if (r < 0)
		assert_contains(error.text, "rule R");
	return r == 0;
}

/* A rule that is refused is taken out again, so that most profiles end with many. */
static void invent(struct run *run)
{
	sheet_invent(&run->sheet, &run->seed);
	for (unsigned tries = 4 + roll(run, 12); tries > 0; tries--) {
		sheet_add_rule(&run->sheet, &run->seed);
		if (!loads(run))
			sheet_drop_rule(&run->sheet);
	}
	assert_true(loads(run));
}

/* Returns how many rules were shown as enforced. */
static unsigned try_seed(struct run *run, unsigned seed, bool verbose)
{
	uint64_t enforced = 0;

	*run = (struct run){
		.seed = seed, .verbose = verbose, .now_us = HOUR, .transfer_ends_us = NEVER
	};
	invent(run);
	for (unsigned i = 0; i < run->sheet.rule_count; i++)
		if (rule_is_enforced(&run->config, &run->config.profile.rules[i]))
			enforced |= BIT(i);
	rule_checker_init(&run->checker, &run->sheet, enforced);
	panel_init(&run->panel, &run->config, (struct event_sink){ on_event, run });
	panel_adopt(&run->panel, &(struct found){ .high = run->sheet.fault }, run->now_us);
	cycle(run);
	storm(run);
	cycle(run);
	if (run->checker.failure[0]) {
		printf("%s%s", run->sheet.profile, run->sheet.config);
		fail_msg("SEED=%u: %s", seed, run->checker.failure);
	}
	return (unsigned)__builtin_popcountll(enforced);
}

static void each_rule_shown_as_enforced_is_kept(void **state)
{
	static struct run run;
	const char *replay = getenv("SEED");
	const char *count = getenv("PROFILES");
	const unsigned profiles = count ? (unsigned)strtoul(count, NULL, 10) : PROFILES;
	unsigned enforced = 0;

	if (replay) {
		try_seed(&run, (unsigned)strtoul(replay, NULL, 10), true);
		return;
	}
	for (unsigned seed = 1; seed <= profiles; seed++)
		enforced += try_seed(&run, seed, false);
	print_message("%u profiles, %u rules shown as enforced\n", profiles, enforced);
	/* Refusing every rule would pass otherwise. */
	assert_true(enforced > 4 * profiles);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_rule_shown_as_enforced_is_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
