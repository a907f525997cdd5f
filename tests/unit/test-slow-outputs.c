/*
 * A module with a power-good input, a slow supply, switched video and a kernel backlight, under
 * simulated time. Writes finish later or fail, and other programs interfere. Each write of paneld's
 * is checked against the figures below, which are typed apart from the profile.
 */
#include <inttypes.h>

#include "daemon/panel/panel.h"
#include "lib/config/load.h"
#include "tests/unit/support/storm.h"
#include "tests/unit/support/support.h"

#define MS MILLISECOND

static char profile_text[] = "[module]\nmodel = own\n"
			     "[signals]\nvcc = output\nvideo = output\nvbl = output\npwm = pwm\n"
			     "blon = output\npg = ready, good low\n"
			     "[sequence]\nstandby = vcc, video\non = vbl, pwm, blon\n"
			     "[backlight]\nfrequency = 160Hz\nduty_range = 20%..100%\n"
			     "[rules]\n"
			     "up = vcc on -> pg good, 0ms..300ms, datasheet\n"
			     "good = pg good -> video on, 5ms, datasheet\n"
			     "T2 = vcc on -> video on, 10ms..50ms, datasheet\n"
			     "T3 = video off -> vcc off, 0ms..50ms, datasheet\n"
			     "T4 = vcc off -> vcc on, 1000ms, datasheet\n"
			     "T5 = video on or video valid -> blon on, 1000ms, datasheet\n"
			     "T6 = blon off -> video off, 250ms, datasheet\n"
			     "Ton = vbl on -> pwm on, 330ms, datasheet\n";
static char module_wiring[] = "[wiring]\nvcc = A rise=20ms\nvideo = drm:LVDS-1\nvbl = B rise=30ms\n"
			      "backlight = auto\npg = C\n";
static char kernel_wiring[] = "[wiring]\nvideo = drm:LVDS-1\nbacklight = auto\n";

enum line {
	VCC,
	VIDEO,
	VBL,
	BACKLIGHT,
	LINES,
};

static const char *const names[] = { "vcc", "video", "vbl", "backlight" };

struct rig {
	struct config config;
	struct panel *panel;
	uint64_t seed;
	int64_t now_us, slow_us, write_ends_us, good_us;
	struct action write;
	bool fails;
	uint32_t values[LINES];
	int64_t edge_us[LINES][2];
	unsigned writes;
};

static void on_event(void *data, const struct panel_event *event)
{
	if (strstr(event->message, "guard"))
		fail_msg("seed %" PRIu64 ": %s", ((struct rig *)data)->seed, event->message);
}

static unsigned signal_of(const struct rig *rig, const char *name)
{
	return bench_signal(&rig->config, name);
}

static enum line line_of(const struct rig *rig, unsigned signal)
{
	enum line line = 0;

	while (signal_of(rig, names[line]) != signal)
		line++;
	return line;
}

static void set_good(struct rig *rig, bool good)
{
	rig->good_us = good ? MIN(rig->good_us, rig->now_us) : NEVER;
	panel_input(rig->panel, signal_of(rig, "pg"), !good, rig->now_us);
}

/* With a duty, the kernel owns the display, and it is found lit. */
static void start(struct rig *rig, uint32_t duty)
{
	const struct config_texts texts = { duty ? kernel_wiring : module_wiring, profile_text };
	struct found found = { .duty = duty };
	struct error error;

	*rig = (struct rig){ .slow_us = 100 * MS, .write_ends_us = NEVER };
	if (config_parse(&(struct config_request){ 0 }, &texts, &rig->config, &error) < 0)
		fail_msg("%s", error.text);
	if (duty)
		found.high = BIT(signal_of(rig, "video")) | BIT(signal_of(rig, "backlight"));
	rig->panel = panel_new(&rig->config, (struct event_sink){ on_event, rig });
	panel_adopt(rig->panel, &found, 0);
}

static bool has_been(const struct rig *rig, enum line line, bool level, int64_t ms)
{
	return (rig->values[line] != 0) == level &&
	       rig->now_us - rig->edge_us[line][level] >= ms * MS;
}

static bool is_legal(const struct rig *rig, enum line line, uint32_t value)
{
	const bool dark = !rig->values[BACKLIGHT];

	if (line == VCC)
		return has_been(rig, VIDEO, false, 0) &&
		       (!value || has_been(rig, VCC, false, 1000));
	if (line == VIDEO && value)
		return has_been(rig, VCC, true, 20 + 10) && rig->good_us <= rig->now_us - 5 * MS;
	if (line == VIDEO)
		return has_been(rig, BACKLIGHT, false, 250) && !rig->values[VBL];
	if (line == VBL)
		return dark && (!value || rig->values[VIDEO]);
	return !value ||
	       (value >= DUTY_FULL / 5 && (!dark || (has_been(rig, VIDEO, true, 1000) &&
						     has_been(rig, VBL, true, 30 + 330))));
}

static void move(struct rig *rig, enum line line, uint32_t value)
{
	if ((value != 0) != (rig->values[line] != 0))
		rig->edge_us[line][value != 0] = rig->now_us;
	rig->values[line] = value;
}

static void end_write(struct rig *rig)
{
	const enum line line = line_of(rig, rig->write.signal);

	rig->write_ends_us = NEVER;
	/* A rise that is not confirmed may happen all the same. */
	if (!rig->fails || line != VIDEO || rig->write.value)
		move(rig, line, rig->write.value);
	if (rig->fails && line == VIDEO)
		panel_failed(rig->panel, &rig->write, true, "no answer", rig->now_us);
	else
		panel_done(rig->panel, &rig->write, rig->now_us);
}

static void start_write(struct rig *rig, struct action action)
{
	const enum line line = line_of(rig, action.signal);

	if (!is_legal(rig, line, action.value))
		fail_msg("seed %" PRIu64 ": %s %u is illegal at %" PRId64 " us", rig->seed,
			 names[line], action.value, rig->now_us);
	rig->writes++;
	rig->write = action;
	rig->write_ends_us = rig->now_us + (line == VIDEO || line == BACKLIGHT ? rig->slow_us : 0);
}

static void run(struct rig *rig, int64_t duration_us)
{
	const int64_t end_us = rig->now_us + duration_us;

	for (;;) {
		if (rig->write_ends_us <= rig->now_us)
			end_write(rig);

		const struct action action = panel_next(rig->panel, rig->now_us);
		if (action.kind == ACTION_SET) {
			start_write(rig, action);
			continue;
		}
		assert_true(action.at_us > rig->now_us);
		if (rig->now_us == end_us)
			return;
		rig->now_us = MIN(MIN(action.at_us, rig->write_ends_us), end_us);
	}
}

static void command(struct rig *rig, enum setting setting, int32_t value, int64_t transition_us)
{
	struct change change = { .transition_us = transition_us };

	change_add(&change, setting, value);
	panel_set(rig->panel, &change, rig->now_us, &(struct error){ "" });
}

static struct panel_status status_of(const struct rig *rig)
{
	struct panel_status status;

	panel_describe(rig->panel, &status);
	return status;
}

/* A device reports no change while it is being written. */
static void interfere(struct rig *rig, enum line line, uint32_t value)
{
	if (rig->write_ends_us != NEVER && line_of(rig, rig->write.signal) == line)
		return;
	move(rig, line, value);
	panel_output_changed(rig->panel, signal_of(rig, names[line]), value, rig->now_us);
}

static void do_something(struct rig *rig, struct storm *dice)
{
	const int choice = roll(dice, 16);

	if (choice < 6)
		command(rig, SETTING_POWER, MIN(roll(dice, 5), POWER_ON), roll(dice, 2) * SECOND);
	else if (choice < 8)
		command(rig, SETTING_BRIGHTNESS, 1 + roll(dice, 100), roll(dice, 2) * SECOND);
	else if (choice < 11)
		set_good(rig, roll(dice, 4));
	else if (choice == 11)
		rig->fails = !roll(dice, 4);
	else if (choice == 12)
		interfere(rig, VIDEO, 1);
	else if (choice == 13)
		interfere(rig, BACKLIGHT, (uint32_t)(roll(dice, 2) * roll(dice, DUTY_FULL)));
	else
		panel_clear_fault(rig->panel, 0);
	rig->slow_us = roll(dice, 2) ? 100 * MS : roll_duration(dice);
	run(rig, roll_duration(dice));
}

static void no_storm_breaks_a_rule_or_blocks_the_last_command(void **state)
{
	static const unsigned steps[] = { [POWER_OFF] = 0, [POWER_STANDBY] = 2, [POWER_ON] = 4 };
	static struct storm dice;
	static struct rig rig;

	for (uint64_t seed = 0; seed < 1500; seed++) {
		const enum power power = (enum power)(seed % 3);

		start(&rig, 0);
		dice.random = rig.seed = seed;
		for (int left = roll(&dice, 120); left > 0; left--)
			do_something(&rig, &dice);
		rig.fails = false;
		set_good(&rig, true);
		run(&rig, MINUTE);
		panel_clear_fault(rig.panel, 0);
		command(&rig, SETTING_POWER, power, 0);
		run(&rig, MINUTE);
		for (enum line line = 0; line < LINES; line++)
			if ((rig.values[line] != 0) != (line < steps[power]))
				fail_msg("seed %" PRIu64 ": %s rests at the wrong level", seed,
					 names[line]);
		assert_true(status_of(&rig).settled);
		panel_free(rig.panel);
	}
}

static void a_latched_video_fault_clears_itself_after_five_minutes(void **state)
{
	static struct rig rig;

	start(&rig, 0);
	rig.fails = true;
	command(&rig, SETTING_POWER, POWER_ON, 0);
	while (status_of(&rig).fault.stage != FAULT_LATCHED)
		run(&rig, 10 * MS);
	rig.fails = false;
	run(&rig, 5 * MINUTE - SECOND);
	assert_int_equal(status_of(&rig).phase, PHASE_FAULT);
	assert_false(rig.values[VCC]);
	run(&rig, 10 * SECOND);
	assert_int_equal(status_of(&rig).phase, PHASE_ON);
	panel_free(rig.panel);
}

static void a_first_start_writes_nothing_to_a_display_of_the_kernel(void **state)
{
	static struct rig rig;

	for (uint32_t duty = DUTY_FULL / 5; duty <= DUTY_FULL; duty += DUTY_FULL / 97) {
		struct panel_state stored = { .fault.latched = false };

		start(&rig, duty);
		control_state_init(&stored.control);
		panel_keep_found(rig.panel, &stored);
		panel_restore(rig.panel, &stored, NULL);
		run(&rig, HOUR);
		assert_int_equal(rig.writes, 0);
		assert_int_equal(status_of(&rig).phase, PHASE_ON);
		assert_in_range(status_of(&rig).duty, duty - DUTY_FULL / 100,
				duty + DUTY_FULL / 100);
		panel_free(rig.panel);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_storm_breaks_a_rule_or_blocks_the_last_command),
		cmocka_unit_test(a_latched_video_fault_clears_itself_after_five_minutes),
		cmocka_unit_test(a_first_start_writes_nothing_to_a_display_of_the_kernel),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
