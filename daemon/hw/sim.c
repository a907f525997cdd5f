/* A simulated module. It checks each write with its own code, and does not use the guard. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>

#include "daemon/hw/hw.h"
#include "daemon/hw/sim-logic.h"
#include "daemon/hw/video-switch.h"
#include "daemon/loop/loop.h"

#define KERNEL_WRITE_US (100 * MILLISECOND) /* a backlight or a connector */
#define TRANSFER_MS 1
#define HUNG_TRANSFER_MS 1000 /* Linux's time-out for a stuck bus */

struct sim {
	struct hw hw;
	struct hw_setup setup;
	sd_event_source *timer;
	uint32_t values[PROFILE_MAX_SIGNALS];
	signal_set forced;
	int64_t lamp_ready_us; /* when the lamp has finished starting; NEVER while it is off */
	int64_t duty_free_us;  /* when its duty may change */

	/* A write that finishes later. */
	sd_event_source *write_timer;
	bool writing;
	unsigned write_signal;
	uint32_t write_value;

	pthread_mutex_t lock; /* guards the members below, which a transfer's thread also uses */
	struct sim_logic logic;
	int bus_failure; /* as injected: 0 dead, 1 hung, -1 none */
	bool transferring;
};

static const struct profile *profile_of(const struct sim *sim)
{
	return &sim->setup.config->profile;
}

static void report_violation(const struct sim *sim, unsigned signal, const char *what,
			     const char *other)
{
	struct error message;

	error_set(&message, 0, "%s %s%s", profile_of(sim)->signals[signal].name, what, other);
	sim->setup.violation(sim->setup.data, message.text);
}

/* Returns a wired signal among these that is at the level, or -1. */
static int find_at_level(const struct sim *sim, signal_set signals, bool level)
{
	FOR_EACH_BIT(signal, signals & sim->setup.config->wiring.wired)
		if ((sim->values[signal] != 0) == level)
			return (int)signal;
	return -1;
}

static bool is_up(const struct sim *sim, unsigned steps)
{
	return find_at_level(sim, profile_steps(profile_of(sim), steps), false) < 0;
}

static void check_order(const struct sim *sim, unsigned signal, bool level)
{
	const struct profile *profile = profile_of(sim);
	const int step = profile_find_step(profile, signal);
	const unsigned earlier_steps = step < 0 ? profile->pin_steps : (unsigned)step;
	signal_set dependents = step < 0 ? 0
					 : profile_steps(profile, profile->step_count) &
						   ~profile_steps(profile, earlier_steps + 1);

	if (earlier_steps < profile->pin_steps)
		dependents |= profile_signals(profile, SIGNAL_PIN);
	if (dependents & profile_signals(profile, SIGNAL_PWM))
		dependents |= profile_signals(profile, SIGNAL_ANALOG);

	const int other = level ? find_at_level(sim, profile_steps(profile, earlier_steps), false)
				: find_at_level(sim, dependents, true);
	if (other >= 0)
		report_violation(sim, signal, level ? "rose without " : "fell before ",
				 profile->signals[other].name);
}

static void check_dimming(const struct sim *sim, unsigned signal, uint32_t value)
{
	const struct profile *profile = profile_of(sim);
	const struct backlight *backlight = &profile->backlight;
	const bool is_pwm = profile->signals[signal].kind == SIGNAL_PWM;
	const uint32_t full = is_pwm ? profile->rated_max_duty : backlight->analog_full_uv;
	/* The daemon chooses the voltage for a duty below 100 %, so that is not checked. */
	const bool full_is_known = is_pwm || profile->rated_max_duty == DUTY_FULL;
	const bool legal =
		is_pwm ? value >= profile->rated_min_duty && value <= full
		       : value <= backlight->analog_top_uv || value == backlight->analog_full_uv;

	if (!legal)
		report_violation(sim, signal, "left its legal range", "");
	if (sim->lamp_ready_us != NEVER && clock_now() < sim->duty_free_us)
		report_violation(sim, signal, "changed while the lamp was starting", "");
	if (full_is_known && value != full &&
	    find_at_level(sim, profile->full_duty_pins, true) >= 0)
		report_violation(sim, signal, "dimmed while it must be full", "");
}

static void check_full_duty(const struct sim *sim, unsigned pin)
{
	const struct profile *profile = profile_of(sim);
	const int pwm = find_at_level(sim, profile_signals(profile, SIGNAL_PWM), true);

	if (pwm >= 0 && sim->values[pwm] != profile->rated_max_duty)
		report_violation(sim, pin, "rose without full duty on ",
				 profile->signals[pwm].name);
}

static void check_write(const struct sim *sim, unsigned signal, uint32_t value)
{
	const struct profile *profile = profile_of(sim);
	const enum signal_kind kind = profile->signals[signal].kind;

	/* 0 V means the lowest brightness, not off. */
	if (kind != SIGNAL_ANALOG)
		check_order(sim, signal, value != 0);
	else if (value)
		check_order(sim, (unsigned)profile_find_kind(profile, SIGNAL_PWM), true);
	if (value && (kind == SIGNAL_PWM || kind == SIGNAL_ANALOG))
		check_dimming(sim, signal, value);
	if (value && profile->full_duty_pins & BIT(signal))
		check_full_duty(sim, signal);
	if (profile->dark_pins & BIT(signal) && sim->lamp_ready_us != NEVER)
		report_violation(sim, signal, "changed with the backlight on", "");
}

static bool modelled_level(const struct sim *sim, unsigned input)
{
	const struct profile *profile = profile_of(sim);
	const struct signal *signal = &profile->signals[input];
	const unsigned steps = signal->kind == SIGNAL_READY  ? profile_steps_before(profile, input)
			       : signal->kind == SIGNAL_LINK ? profile->standby_steps
							     : profile->pin_steps;

	if (signal->kind == SIGNAL_PRESENCE)
		return !signal->level;
	return (signal->kind == SIGNAL_FAULT ? clock_now() >= sim->lamp_ready_us
					     : is_up(sim, steps)) == signal->level;
}

static void set_input(struct sim *sim, unsigned signal, bool level)
{
	if (sim->values[signal] == level)
		return;
	sim->values[signal] = level;
	sim->setup.input(sim->setup.data, signal, level);
}

/* It fires when the daemon has made all the edges that were due. */
static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct sim *sim = data;

	pthread_mutex_lock(&sim->lock);
	const char *violation = sim_logic_apply_code(&sim->logic);
	pthread_mutex_unlock(&sim->lock);
	if (violation)
		report_violation(sim, profile_of(sim)->code_pins[0], violation, "");

	if (sim->lamp_ready_us != NEVER && sim->lamp_ready_us > clock_now())
		timer_arm(sim->timer, sim->lamp_ready_us);
	FOR_EACH_BIT(signal, profile_inputs(profile_of(sim)) & sim->setup.config->wiring.wired &
				     ~sim->forced)
		set_input(sim, signal, modelled_level(sim, signal));
	return 0;
}

static int sim_read(struct hw *hw, unsigned signal, uint32_t *value)
{
	*value = ((struct sim *)hw)->values[signal];
	return 0;
}

static void update_logic(struct sim *sim, unsigned signal)
{
	const bool powered = is_up(sim, profile_of(sim)->pin_steps);

	pthread_mutex_lock(&sim->lock);
	if (!powered && sim->transferring)
		report_violation(sim, signal, "fell during a transfer", "");
	if (powered != sim->logic.powered)
		sim_logic_set_power(&sim->logic, powered, clock_now());
	if (profile_of(sim)->signals[signal].kind == SIGNAL_PIN)
		sim_logic_set_pin(&sim->logic, signal, sim->values[signal], clock_now());
	pthread_mutex_unlock(&sim->lock);
}

static void set_output(struct sim *sim, unsigned signal, uint32_t value)
{
	const bool switches = !value != !sim->values[signal];
	const struct profile *profile = profile_of(sim);

	sim->values[signal] = value;
	update_logic(sim, signal);
	if (!is_up(sim, profile->step_count)) {
		sim->lamp_ready_us = NEVER;
	} else if (sim->lamp_ready_us == NEVER) {
		sim->lamp_ready_us = clock_now() + sim_time_needed(profile, EVENT_FAULT_CHECK);
		sim->duty_free_us = clock_now() + sim_time_needed(profile, EVENT_DUTY);
	}
	/* No input follows a change of the duty. */
	if (switches)
		timer_arm(sim->timer, 0);
}

static void end_write(void *data, int result, const char *cause)
{
	struct sim *sim = data;

	sim->writing = false;
	if (result == 0) {
		check_write(sim, sim->write_signal, sim->write_value);
		set_output(sim, sim->write_signal, sim->write_value);
	}
	sim->setup.written(sim->setup.data, result, cause);
}

/* After an injected 0, a connector stays off, as if no compositor were running. */
static bool is_held_off(const struct sim *sim)
{
	return sim->write_value && sim->forced & BIT(sim->write_signal);
}

static int on_write_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	if (is_held_off(data))
		end_write(data, -ETIMEDOUT,
			  "the simulated connector stays off; inject null to release it");
	else
		end_write(data, 0, NULL);
	return 0;
}

static int sim_write(struct hw *hw, unsigned signal, uint32_t value)
{
	struct sim *sim = (struct sim *)hw;
	const struct config *config = sim->setup.config;
	const enum wire_type type = config->wiring.wires[signal].type;

	if (type == WIRE_LINE) {
		check_write(sim, signal, value);
		set_output(sim, signal, value);
		return 0;
	}
	sim->writing = true;
	sim->write_signal = signal;
	sim->write_value = value;
	if (type == WIRE_COMMAND)
		video_switch_request(sim->setup.video_switch, value != 0, end_write, sim);
	else
		timer_arm(sim->write_timer,
			  clock_now() +
				  (is_held_off(sim) ? config->video.timeout_us : KERNEL_WRITE_US));
	return HW_WRITE_PENDING;
}

/* A write of the daemon's that is still pending replaces the other program's. */
static void act_as_other_program(struct sim *sim, unsigned signal, int level)
{
	const bool dims = profile_of(sim)->signals[signal].kind == SIGNAL_PWM;
	const uint32_t value = level == 0 ? 0 : dims ? DUTY_FULL : 1;

	sim->forced = (sim->forced & ~BIT(signal)) | (level == 0 && !dims ? BIT(signal) : 0);
	if (level < 0 || sim->values[signal] == value ||
	    (sim->writing && sim->write_signal == signal))
		return;
	set_output(sim, signal, value);
	sim->setup.changed(sim->setup.data, signal, value);
}

static int sim_transfer(struct hw *hw, struct frame *frame, bool read)
{
	struct sim *sim = (struct sim *)hw;

	pthread_mutex_lock(&sim->lock);
	/* A pin code that came before this transfer must be applied first. The loop does that. */
	for (unsigned waited_ms = 0;
	     sim_logic_has_new_code(&sim->logic) && waited_ms < HUNG_TRANSFER_MS; waited_ms++) {
		pthread_mutex_unlock(&sim->lock);
		poll(NULL, 0, 1);
		pthread_mutex_lock(&sim->lock);
	}

	const int failure = sim->bus_failure;
	const char *violation =
		failure < 0 ? sim_logic_transfer(&sim->logic, frame, read, clock_now()) : NULL;
	sim->transferring = true;
	pthread_mutex_unlock(&sim->lock);

	poll(NULL, 0, failure == 1 ? HUNG_TRANSFER_MS : TRANSFER_MS);
	if (violation)
		report_violation(sim, (unsigned)profile_find_kind(profile_of(sim), SIGNAL_BUS),
				 violation, "");

	pthread_mutex_lock(&sim->lock);
	sim->transferring = false;
	pthread_mutex_unlock(&sim->lock);
	return failure == 1 ? -ETIMEDOUT : failure == 0 || violation ? -ENXIO : 0;
}

static int sim_inject(struct hw *hw, unsigned signal, int level)
{
	struct sim *sim = (struct sim *)hw;

	if (profile_of(sim)->signals[signal].kind == SIGNAL_BUS) {
		pthread_mutex_lock(&sim->lock);
		sim->bus_failure = level;
		pthread_mutex_unlock(&sim->lock);
		return 0;
	}
	if (sim->setup.config->wiring.wires[signal].type != WIRE_LINE) {
		act_as_other_program(sim, signal, level);
		return 0;
	}
	sim->forced = (sim->forced & ~BIT(signal)) | (level < 0 ? 0 : BIT(signal));
	set_input(sim, signal, level < 0 ? modelled_level(sim, signal) : level);
	return 0;
}

static void sim_describe(struct hw *hw, struct settings *settings)
{
	struct sim *sim = (struct sim *)hw;

	pthread_mutex_lock(&sim->lock);
	sim_logic_describe(&sim->logic, settings);
	pthread_mutex_unlock(&sim->lock);
}

static void sim_close(struct hw *hw)
{
	struct sim *sim = (struct sim *)hw;

	sd_event_source_disable_unref(sim->timer);
	sd_event_source_disable_unref(sim->write_timer);
	pthread_mutex_destroy(&sim->lock);
	free(sim);
}

int sim_open(const struct hw_setup *setup, struct hw **hw, struct error *error)
{
	static const struct hw_ops ops = {
		.read = sim_read,
		.write = sim_write,
		.transfer = sim_transfer,
		.inject = sim_inject,
		.describe = sim_describe,
		.close = sim_close,
	};
	struct sim *sim = calloc(1, sizeof(*sim));

	if (!sim || timer_new(setup->loop, PRIORITY_INPUT, on_timer, sim, &sim->timer) < 0 ||
	    timer_new(setup->loop, PRIORITY_NORMAL, on_write_timer, sim, &sim->write_timer) < 0) {
		sd_event_source_disable_unref(sim ? sim->timer : NULL);
		free(sim);
		return error_set(error, -ENOMEM, "out of memory");
	}
	sim->hw.ops = &ops;
	sim->setup = *setup;
	sim->lamp_ready_us = NEVER;
	sim->bus_failure = -1;
	pthread_mutex_init(&sim->lock, NULL);
	sim->logic.config = setup->config;
	/* Video that needs no supply of paneld's is on at the start, as the driver assumes. */
	FOR_EACH_BIT(signal, config_wires(setup->config, WIRE_COMMAND))
		sim->values[signal] =
			is_up(sim, (unsigned)profile_find_step(profile_of(sim), signal));
	sim_logic_set_power(&sim->logic, is_up(sim, profile_of(sim)->pin_steps), clock_now());
	FOR_EACH_BIT(signal, profile_inputs(profile_of(sim)))
		sim->values[signal] = modelled_level(sim, signal);
	*hw = &sim->hw;
	return 0;
}
