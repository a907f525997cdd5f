#include "tests/unit/support/bench.h"

#include <inttypes.h>

#include "lib/config/load.h"
#include "tests/unit/support/support.h"

/* The longest that the panel leaves the hardware alone after a failed call. */
#define LONGEST_PAUSE_US (5 * SECOND)
#define MAX_BURST 1000

void bench_load(struct config *config, enum module module)
{
	const struct config_request request = {
		.model = module_facts[module].model,
		.profile_dir =
			module == TWO_RAILS ? SRCDIR "/tests/profiles" : SRCDIR "/config/panels",
		.simulate = true,
	};
	struct error error;

	if (config_load(&request, config, NULL, &error) < 0)
		fail_msg("%s", error.text);
}

unsigned bench_signal(const struct config *config, const char *name)
{
	const int signal = profile_find_signal(&config->profile, name);

	assert_true(signal >= 0);
	return (unsigned)signal;
}

void bench_unwire(struct config *config, const char *name)
{
	config->wiring.wired &= ~BIT(bench_signal(config, name));
}

static void note(const struct bench *bench, const char *what, int64_t value)
{
	if (bench->verbose)
		print_message("%14.3f %s %" PRId64 "\n", (double)bench->now_us / MILLISECOND, what,
			      value);
}

static void count_event(void *data, const struct panel_event *event)
{
	struct bench *bench = data;

	bench->events[event->kind]++;
	bench->guard_refused |= strstr(event->message, "guard") != NULL;
	if (bench->verbose)
		print_message("%14.3f %s\n", (double)bench->now_us / MILLISECOND, event->message);
}

struct panel *bench_panel(struct bench *bench)
{
	bench->panel.sink.data = bench;
	return &bench->panel;
}

struct panel_status bench_status(const struct bench *bench)
{
	struct panel_status status;

	panel_describe(&bench->panel, &status);
	return status;
}

const struct settings *bench_settings(const struct bench *bench)
{
	return control_settings(&bench->panel.control);
}

static void check_screen(struct bench *bench)
{
	static const enum dark_reason reasons[] = {
		[REASON_RELOAD] = DARK_RELOAD, [REASON_FAULT] = DARK_FAULT_PAUSE,
		[REASON_HEAT] = DARK_HEAT,     [REASON_STAGGER] = DARK_STAGGER,
		[REASON_VIDEO] = DARK_VIDEO,   [REASON_LEVELS_UNKNOWN] = DARK_FAULT_PAUSE,
	};
	const struct checker *checker = &bench->checker;
	const struct decision *decision = control_decision(&bench->panel.control);
	const bool latched = panel_fault(&bench->panel).stage == FAULT_LATCHED;

	screen_checker_see(
		&bench->screen,
		(struct screen_view){ (int)decision->wanted_power,
				      latched ? DARK_FAULT_LATCHED : reasons[decision->reason],
				      checker_has_up(checker, checker->step_count) },
		(struct screen_facts){ bench->hot, bench->reloading,
				       checker->lost_us[SOURCE_LOCKN] != INT64_MAX ||
					       checker->lost_us[SOURCE_CONNECTOR] != INT64_MAX,
				       checker->excused_us },
		bench->now_us);
}

/* The daemon reads back only whether there is a voltage. */
static void move_analog(struct bench *bench, unsigned signal, uint32_t duty)
{
	const uint32_t uv = dimming_voltage(&bench->panel.config->profile.backlight, duty);

	bench->lines.high = (bench->lines.high & ~BIT(signal)) | (uv ? BIT(signal) : 0);
	if (bench->verbose)
		print_message("%14.3f i_pwm %u\n", (double)bench->now_us / MILLISECOND, uv);
	checker_analog(&bench->checker, bench->now_us, uv);
}

static void move_line(struct bench *bench, unsigned signal, uint32_t value)
{
	const struct signal *line = &bench->panel.config->profile.signals[signal];

	if (line->kind == SIGNAL_PWM && config_has(bench->panel.config, SIGNAL_ANALOG)) {
		move_analog(bench, signal, value);
		return;
	}
	bench->lines.high = (bench->lines.high & ~BIT(signal)) | (value ? BIT(signal) : 0);
	if (line->kind == SIGNAL_PWM)
		bench->lines.duty = value;
	if (bench->verbose)
		print_message("%14.3f %s %u\n", (double)bench->now_us / MILLISECOND, line->name,
			      value);
	checker_edge(&bench->checker, bench->now_us, line->name, value);
	bench_update_link(bench);
}

void bench_init(struct bench *bench, const struct config *config, enum module module,
		signal_set high)
{
	const struct facts *facts = &module_facts[module];

	*bench = (struct bench){ .now_us = BENCH_START_US,
				 .lines.high = high,
				 .transfer.ends_us = NEVER };
	checker_init(&bench->checker, facts, bench->now_us);
	for (unsigned i = 0; i < config->profile.signal_count; i++)
		if (!(config->wiring.wired & BIT(i)))
			checker_unwire(&bench->checker, config->profile.signals[i].name);
	if (high & BIT(bench_signal(config, "pwm")))
		bench->lines.duty = DUTY_FULL / 2;
	FOR_EACH_BIT(signal, high)
		checker_found(&bench->checker, config->profile.signals[signal].name, DUTY_FULL / 2);
	if (facts->fault.level)
		bench->lines.high |= BIT(bench_signal(config, facts->fault.name));
	bench->screen.config_stagger_us = config->stagger_us;
	panel_init(&bench->panel, config, (struct event_sink){ count_event, bench });
	bench_update_link(bench);
	panel_adopt(&bench->panel, &bench->lines, bench->now_us);
}

int bench_change(struct bench *bench, const struct change *change)
{
	struct error error;

	if (bench->verbose)
		FOR_EACH_BIT(i, change->given)
			print_message("%14.3f set %s %d in %g ms\n",
				      (double)bench->now_us / MILLISECOND, setting_table[i].key,
				      change->settings.values[i],
				      (double)change->transition_us / MILLISECOND);

	if (change->stagger_us)
		note(bench, "with a stagger of", change->stagger_us);

	const int r = panel_set(bench_panel(bench), change, bench->now_us, &error);

	bench->screen.facts.excused_us = bench->checker.excused_us;
	screen_checker_disturb(&bench->screen, bench->now_us);
	if (r == 0 && change->given & BIT(SETTING_POWER))
		screen_checker_power(&bench->screen, change->settings.values[SETTING_POWER],
				     change->transition_us, change->stagger_us, bench->now_us);
	check_screen(bench);
	return r;
}

int bench_set_one(struct bench *bench, enum setting setting, int32_t value)
{
	struct change change = { 0 };

	change_add(&change, setting, value);
	return bench_change(bench, &change);
}

int bench_set(struct bench *bench, int power, int brightness, int64_t transition_us)
{
	struct change change = { .transition_us = transition_us };

	change.given = (power < 0 ? 0 : BIT(SETTING_POWER)) |
		       (brightness < 0 ? 0 : BIT(SETTING_BRIGHTNESS));
	change.settings.values[SETTING_POWER] = power;
	change.settings.values[SETTING_BRIGHTNESS] = brightness;
	return bench_change(bench, &change);
}

void bench_fault_pin(struct bench *bench, bool bad)
{
	const struct level_fact *pin = &bench->checker.facts->fault;
	const unsigned signal = bench_signal(bench->panel.config, pin->name);

	move_line(bench, signal, bad != pin->level);
	panel_input(bench_panel(bench), signal, bad != pin->level, bench->now_us);
}

void bench_clear_fault(struct bench *bench, int64_t stagger_us)
{
	note(bench, "clear the fault with a stagger of", stagger_us);
	bench->screen.facts.excused_us = bench->checker.excused_us;
	panel_clear_fault(bench_panel(bench), stagger_us);
	checker_clear_fault(&bench->checker, bench->now_us);
	screen_checker_clear(&bench->screen, stagger_us, bench->now_us);
}

void bench_heat(struct bench *bench, bool hot)
{
	note(bench, "hot", hot);
	bench->hot = hot;
	sensors_feed(panel_sensors(&bench->panel), bench->panel.config, SENSOR_AMBIENT,
		     hot ? 51 : 25, bench->now_us);
}

void bench_clock(struct bench *bench, int64_t time_s)
{
	note(bench, "clock", time_s);
	bench->time_s = time_s;
	panel_set_time(&bench->panel, time_s);
}

void bench_reload(struct bench *bench)
{
	note(bench, "reload", 1);
	bench->reloading = true;
	panel_keep_off(&bench->panel, REASON_RELOAD, true);
}

static void finish_reload(struct bench *bench)
{
	if (!bench->reloading || bench->panel.history.high)
		return;
	panel_adopt(&bench->panel, &bench->lines, bench->now_us);
	panel_keep_off(&bench->panel, REASON_RELOAD, false);
	bench->reloading = false;
}

/* The state comes back as it would in a handover. The kernel finishes a transfer first. */
void bench_restart(struct bench *bench)
{
	const struct config *config = bench->panel.config;
	const struct error absence = { "nothing is connected" };
	struct panel_state state;
	struct panel_progress progress;

	if (bench->verbose)
		print_message("%14.3f restart\n", (double)bench->now_us / MILLISECOND);
	bench->checker.interrupted |= bench->panel.history.code_pins_left != 0;
	if (bench->transfer.ends_us != NEVER) {
		bench_stall(bench, MAX(bench->transfer.ends_us - bench->now_us, 0));
		bench_end_transfer(bench);
	}
	panel_save(bench_panel(bench), &state, &progress);
	panel_init(&bench->panel, config, (struct event_sink){ count_event, bench });
	panel_adopt(&bench->panel, &bench->lines, bench->now_us);
	panel_restore(&bench->panel, &state, &progress);
	panel_set_time(&bench->panel, bench->time_s);
	if (bench->reloading)
		bench_reload(bench);
	if (config->video.connector[0])
		panel_connector(&bench->panel, bench->mode, &absence, bench->now_us);
	checker_restart(&bench->checker, bench->now_us);
}

void bench_stall(struct bench *bench, int64_t duration_us)
{
	bench->checker.interrupted |= bench->panel.history.code_pins_left != 0;
	bench->now_us += duration_us;
	checker_excuse(&bench->checker, bench->now_us);
}

/* A line falls as the call starts and rises as it ends, which leaves it high the shortest. */
static void call_hardware(struct bench *bench, const struct action *action)
{
	const enum call_outcome outcome = bench->failing ? bench->failure : CALL_WORKS;

	if (outcome != CALL_FAILS && !action->value)
		move_line(bench, action->signal, 0);
	bench->now_us += bench->call_us;
	bench->checker.call_us = bench->call_us;
	if (outcome != CALL_FAILS && action->value)
		move_line(bench, action->signal, action->value);
	if (outcome == CALL_WORKS) {
		panel_done(&bench->panel, action, bench->now_us);
		return;
	}
	bench->failing--;
	checker_excuse(&bench->checker, bench->now_us + LONGEST_PAUSE_US);
	panel_failed(&bench->panel, action, outcome == CALL_FAILS_BUT_MOVES, "Input/output error",
		     bench->now_us);
}

bool bench_step(struct bench *bench)
{
	struct panel *panel = bench_panel(bench);

	if (bench->transfer.ends_us <= bench->now_us)
		bench_end_transfer(bench);
	finish_reload(bench);

	const struct action action = panel_next(panel, bench->now_us);
	check_screen(bench);
	bench->steps++;
	bench->wake_us = action.kind == ACTION_NONE ? MIN(action.at_us, bench->transfer.ends_us)
						    : bench->now_us;
	if (action.kind == ACTION_NONE)
		return false;
	if (action.kind == ACTION_TRANSFER)
		bench_start_transfer(bench, &action);
	else if (config_output_for(panel->config, action.signal) >= 0)
		call_hardware(bench, &action);
	else
		panel_done(&bench->panel, &action, bench->now_us);
	return true;
}

void bench_run(struct bench *bench, int64_t duration_us)
{
	const int64_t end_us = bench->now_us + duration_us;

	for (unsigned burst = 0;; burst++) {
		assert_true(burst < MAX_BURST);
		if (bench_step(bench))
			continue;
		if (bench->wake_us > end_us)
			break;
		if (bench->wake_us > bench->now_us) {
			bench->now_us = bench->wake_us;
			burst = 0;
		}
	}
	bench->now_us = MAX(bench->now_us, end_us);
	checker_wait(&bench->checker, bench->now_us);
	screen_checker_wait(&bench->screen, bench->now_us);
}

unsigned bench_steps_of(const struct bench *bench, enum power power)
{
	if (power == POWER_ON)
		return bench->checker.step_count;
	return power == POWER_STANDBY ? bench->checker.facts->standby : 0;
}

const char *bench_verdict(const struct bench *bench)
{
	if (bench->screen.verdict && !bench->checker.verdict[0])
		return bench->screen.verdict;
	return bench->guard_refused ? "the guard refused an action" : bench->checker.verdict;
}
