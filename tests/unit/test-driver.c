/*
 * The real driver on stand-in hardware and a simulated clock, judged by the checker. Each hardware
 * call of a power cycle fails in turn, in each way that it can. The linker puts the clock, the
 * timer and the bus's thread in the test's hands.
 */
#include "daemon/driver/driver.h"
#include "daemon/loop/job.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

#define CALL_US 20
#define SLOW_WRITE_US (400 * MILLISECOND)
#define TRANSFER_US 2000
#define LONGEST_PAUSE_US (5 * SECOND)
#define NO_CALL UINT32_MAX

enum flaw {
	FLAW_LASTS = 1 << 0,   /* every later call on that signal fails too */
	FLAW_MOVES = 1 << 1,   /* the call fails, yet has its effect */
	FLAW_BLIND = 1 << 2,   /* the signal cannot be read back either */
	FLAW_SPREADS = 1 << 3, /* so do the calls on every other signal */
	FLAW_COMBINATIONS = 1 << 4,
};

struct rig {
	struct hw hw;
	struct panel *panel;
	struct driver *driver;
	const struct job *job;
	bool slow; /* its writes finish later */
	struct hw_setup setup;
	int64_t write_ends_us;
	unsigned write_signal;
	uint32_t write_value;
	struct checker checker;
	const struct config *config;
	uint32_t values[PROFILE_MAX_SIGNALS];
	int64_t now_us, wake_us, transfer_ends_us;
	bool open;

	uint32_t calls, failing_call;
	unsigned flaws;
	signal_set broken;
	signal_set raised; /* they rose, or may have, and no call to lower them has worked since */
	unsigned victim;   /* the signal of the first call that failed */
	unsigned events[PANEL_EVENT_WARNING + 1];
	struct error first_event;
	bool guard_refused;
};

/* The wrapped functions have no argument that could carry it. */
static struct rig rig;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
int64_t __wrap_clock_now(void);
void __wrap_timer_arm(sd_event_source *timer, int64_t at_us);
int __wrap_job_start(struct job *job);

int64_t __wrap_clock_now(void)
{
	return rig.now_us;
}

void __wrap_timer_arm(sd_event_source *timer, int64_t at_us)
{
	rig.wake_us = at_us;
}

int __wrap_job_start(struct job *job)
{
	rig.job = job;
	checker_transfer_start(&rig.checker, rig.now_us);
	rig.transfer_ends_us = rig.now_us + TRANSFER_US;
	return 0;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static bool call_fails(unsigned signal)
{
	if (rig.calls++ == rig.failing_call) {
		rig.victim = signal;
		rig.broken = rig.flaws & FLAW_SPREADS ? UINT64_MAX : BIT(signal);
		return true;
	}
	if (!(rig.flaws & FLAW_LASTS))
		rig.broken = 0;
	return rig.broken & BIT(signal);
}

static int rig_read(struct hw *hw, unsigned signal, uint32_t *value)
{
	if (rig.flaws & FLAW_BLIND && rig.broken & BIT(signal))
		return -EIO;
	*value = rig.values[signal];
	return 0;
}

static int write_now(struct hw *hw, unsigned signal, uint32_t value)
{
	const struct signal *line = &rig.config->profile.signals[signal];
	const bool fails = call_fails(signal);

	assert_true(rig.config->wiring.wired & BIT(signal));
	rig.now_us += CALL_US;
	if (!fails || rig.flaws & FLAW_MOVES) {
		rig.values[signal] = value;
		if (line->kind == SIGNAL_ANALOG)
			checker_analog(&rig.checker, rig.now_us, value);
		else
			checker_edge(&rig.checker, rig.now_us, line->name, value);
	}
	if (!fails && !value)
		rig.raised &= ~BIT(signal);
	if (rig.values[signal] || (value && rig.flaws & FLAW_BLIND))
		rig.raised |= BIT(signal);
	if (fails)
		checker_excuse(&rig.checker, rig.now_us + LONGEST_PAUSE_US);
	return fails ? -EIO : 0;
}

static int rig_write(struct hw *hw, unsigned signal, uint32_t value)
{
	assert_true(rig.write_ends_us == NEVER);
	if (!rig.slow || signal != bench_signal(rig.config, "vbl"))
		return write_now(hw, signal, value);
	rig.write_signal = signal;
	rig.write_value = value;
	rig.write_ends_us = rig.now_us + SLOW_WRITE_US;
	return HW_WRITE_PENDING;
}

static int rig_transfer(struct hw *hw, struct frame *frame, bool read)
{
	const bool fails = call_fails(bench_signal(rig.config, "i2c"));
	struct model_frame sent = { (uint8_t)(rig.config->profile.bus.address << 1 | read),
				    frame->command, .size = frame->size };

	memcpy(sent.data, frame->data, sizeof(sent.data));
	checker_transfer_end(&rig.checker, rig.now_us,
			     !fails || rig.flaws & FLAW_MOVES ? &sent : NULL);
	memcpy(frame->data, sent.data, sizeof(sent.data));
	return fails ? -EIO : 0;
}

static void rig_close(struct hw *hw)
{
	rig.open = false;
}

static int rig_open(const struct hw_setup *setup, struct hw **hw, struct error *error)
{
	static const struct hw_ops ops = {
		.read = rig_read, .write = rig_write, .transfer = rig_transfer, .close = rig_close
	};

	rig.hw.ops = &ops;
	rig.setup = *setup;
	rig.hw.readable = UINT64_MAX;
	rig.hw.read_after_write =
		profile_signals(&rig.config->profile, SIGNAL_OUTPUT) & rig.config->wiring.wired;
	rig.open = true;
	*hw = &rig.hw;
	return 0;
}

static void on_record(void *data, const struct output_record *record)
{
}

static void on_ran(void *data)
{
}

static void on_event(void *data, const struct panel_event *event)
{
	rig.events[event->kind]++;
	rig.guard_refused |= strstr(event->message, "guard") != NULL;
	if (!rig.first_event.text[0])
		error_set(&rig.first_event, 0, "%s: %s", event->code, event->message);
}

static void rig_init(sd_event *loop, const struct config *config, enum module module)
{
	const struct event_sink sink = { on_event, NULL };
	const struct profile *profile = &config->profile;

	memset(&rig, 0, sizeof(rig));
	rig.config = config;
	rig.now_us = BENCH_START_US;
	rig.transfer_ends_us = rig.write_ends_us = NEVER;
	rig.failing_call = NO_CALL;
	checker_init(&rig.checker, &module_facts[module], rig.now_us);
	for (unsigned i = 0; i < profile->signal_count; i++) {
		if (!(config->wiring.wired & BIT(i)))
			checker_unwire(&rig.checker, profile->signals[i].name);
		rig.values[i] = profile_inputs(profile) & BIT(i) && profile->signals[i].level;
	}
	rig.panel = panel_new(config, sink);
	assert_int_equal(
		driver_new(&(struct driver_setup){ loop, rig.panel, sink, on_record, on_ran, NULL },
			   &rig.driver),
		0);
}

static void rig_release(void)
{
	assert_true(driver_free(rig.driver));
	panel_free(rig.panel);
}

static int64_t next_wake(void)
{
	const int64_t ends_us = MIN(rig.transfer_ends_us, rig.write_ends_us);

	return MIN(rig.wake_us, ends_us);
}

static void run_for(int64_t duration_us)
{
	const int64_t end_us = rig.now_us + duration_us;

	driver_run(rig.driver);
	while (next_wake() <= end_us) {
		rig.now_us = MAX(rig.now_us, next_wake());
		if (rig.write_ends_us <= rig.now_us) {
			rig.write_ends_us = NEVER;
			rig.setup.written(rig.setup.data,
					  write_now(&rig.hw, rig.write_signal, rig.write_value),
					  NULL);
			continue;
		}
		if (rig.transfer_ends_us > rig.now_us) {
			driver_run(rig.driver);
			continue;
		}
		rig.transfer_ends_us = NEVER;
		rig.job->work(rig.job->data);
		rig.job->done(rig.job->data);
	}
	rig.now_us = MAX(rig.now_us, end_us);
	checker_wait(&rig.checker, rig.now_us);
}

/* Under a latched fault it is refused, which the levels then show. */
static void command(enum setting setting, int32_t value)
{
	struct change change = { 0 };
	struct error error;

	change_add(&change, setting, value);
	panel_set(rig.panel, &change, rig.now_us, &error);
	run_for(MINUTE);
}

static void require(bool holds, const char *violation)
{
	if (!holds || rig.checker.verdict[0] || rig.guard_refused)
		fail_msg("%s, call %u (%s), flaws %#x: %s; %s; first event: %s",
			 rig.config->profile.model, rig.failing_call,
			 rig.config->profile.signals[rig.victim].name, rig.flaws,
			 holds ? "a rule was broken" : violation, rig.checker.verdict,
			 rig.first_event.text);
}

static bool is_lit(void)
{
	return checker_is_at(&rig.checker, rig.checker.step_count);
}

static bool bus_is_victim(void)
{
	return rig.config->profile.signals[rig.victim].kind == SIGNAL_BUS;
}

static void power_cycle(void)
{
	struct error error;

	assert_int_equal(
		driver_open(rig.driver, rig_open, &(struct predecessor){ .record = NULL }, &error),
		0);
	if (settings_offered(rig.config) & BIT(SETTING_LOCAL_DIMMING_DEMO))
		command(SETTING_LOCAL_DIMMING_DEMO, 1);
	command(SETTING_POWER, POWER_ON);
	command(SETTING_BRIGHTNESS, 40);
	if (!(rig.flaws & FLAW_LASTS) || !rig.broken ||
	    (bus_is_victim() && !(rig.flaws & FLAW_SPREADS)))
		require(is_lit(), "it is not lit");
	command(SETTING_POWER, POWER_OFF);
}

/* Where a line lies in the order of power-up. The option pins share one place. */
static unsigned place_of(unsigned signal)
{
	const struct signal *line = &rig.config->profile.signals[signal];
	const struct facts *facts = rig.checker.facts;
	const char *name = line->kind == SIGNAL_ANALOG ? "pwm" : line->name;

	for (unsigned step = 0; facts->steps[step]; step++)
		if (strcmp(facts->steps[step], name) == 0)
			return 2 * step + 1;
	return 2 * facts->rails;
}

/*
 * All is low, but for a broken line that counts as high and what lies beneath it.
 * That nothing beneath a high line has fallen is the checker's to say.
 */
static void require_safest_state(void)
{
	const struct profile *profile = &rig.config->profile;
	const signal_set outputs = rig.config->wiring.wired & ~profile_inputs(profile) &
				   ~profile_signals(profile, SIGNAL_BUS);
	unsigned barred = 0;

	FOR_EACH_BIT(signal, rig.flaws & FLAW_LASTS ? rig.raised & rig.broken : 0)
		barred = MAX(barred, place_of(signal));
	FOR_EACH_BIT(signal, outputs)
		require(!rig.values[signal] || place_of(signal) <= barred,
			"a line that could have fallen is high");
}

static void require_report(void)
{
	const char *name = rig.config->profile.signals[rig.victim].name;
	const char *text = rig.first_event.text;

	if (!bus_is_victim())
		require(rig.events[PANEL_EVENT_FAULT] && strstr(text, "hardware: cannot set") &&
				strstr(text, name) && strstr(text, strerror(EIO)),
			"the fault was not reported");
	else if (rig.flaws & FLAW_LASTS)
		require(strstr(text, "does not answer on I2C"), "the dead bus was not reported");
	if (!(rig.flaws & FLAW_LASTS))
		require(!rig.events[PANEL_EVENT_LATCHED], "one failure latched");
	else if (!bus_is_victim())
		require(rig.events[PANEL_EVENT_LATCHED] || !rig.panel->history.high,
			"a line that stays up did not latch");
}

static void require_recovery(void)
{
	rig.broken = 0;
	run_for(2 * LONGEST_PAUSE_US);
	require(checker_is_at(&rig.checker, 0), "it did not finish going down once it could");
	panel_clear_fault(rig.panel, 0);
	command(SETTING_POWER, POWER_ON);
	require(is_lit(), "it did not light once mended");
}

static void fail_each_call(sd_event *loop, const struct config *config, enum module module)
{
	rig_init(loop, config, module);
	power_cycle();
	require(checker_is_at(&rig.checker, 0) && !rig.first_event.text[0], "it is not just off");
	rig_release();

	const uint32_t calls = rig.calls;
	assert_true(calls > 2 * rig.checker.step_count);
	for (uint32_t call = 0; call < calls; call++) {
		for (unsigned flaws = 0; flaws < FLAW_COMBINATIONS; flaws++) {
			if (flaws & FLAW_SPREADS && !(flaws & FLAW_LASTS))
				continue;
			rig_init(loop, config, module);
			rig.failing_call = call;
			rig.flaws = flaws;
			power_cycle();
			require_report();
			require_safest_state();
			require_recovery();
			rig_release();
		}
	}
	print_message("%-11s %u calls\n", config->profile.model, calls);
}

static void each_call_fails_in_turn(void **state)
{
	for (enum module module = 0; module < MODULE_COUNT; module++) {
		struct config config;

		bench_load(&config, module);
		fail_each_call(*state, &config, module);
	}
}

static void each_call_fails_in_turn_with_analogue_dimming(void **state)
{
	struct config config;

	bench_load(&config, LH2);
	config.wiring.wired ^=
		BIT(bench_signal(&config, "pwm")) | BIT(bench_signal(&config, "i_pwm"));
	fail_each_call(*state, &config, LH2);
}

/* The checker counts Ton from when VBL has really risen. */
static void a_write_that_finishes_later_counts_from_then(void **state)
{
	struct config config;

	bench_load(&config, KS1);
	rig_init(*state, &config, KS1);
	rig.slow = true;
	power_cycle();
	require(checker_is_at(&rig.checker, 0) && !rig.first_event.text[0], "it is not just off");
	rig_release();
}

static void each_read_fails_at_the_start(void **state)
{
	struct config config;
	struct error error;

	bench_load(&config, LH9);
	FOR_EACH_BIT(signal, config.wiring.wired & ~BIT(bench_signal(&config, "i2c"))) {
		rig_init(*state, &config, LH9);
		rig.flaws = FLAW_BLIND;
		rig.broken = BIT(signal);
		assert_int_equal(driver_open(rig.driver, rig_open,
					     &(struct predecessor){ .record = NULL }, &error),
				 -EIO);
		assert_contains(error.text, config.profile.signals[signal].name);
		command(SETTING_POWER, POWER_ON);
		assert_false(rig.open);
		assert_int_equal(rig.calls, 0);
		rig_release();
	}
}

static int make_loop(void **state)
{
	return sd_event_new((sd_event **)state);
}

static int free_loop(void **state)
{
	sd_event_unref(*state);
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_call_fails_in_turn),
		cmocka_unit_test(each_call_fails_in_turn_with_analogue_dimming),
		cmocka_unit_test(a_write_that_finishes_later_counts_from_then),
		cmocka_unit_test(each_read_fails_at_the_start),
	};

	return cmocka_run_group_tests(tests, make_loop, free_loop);
}
