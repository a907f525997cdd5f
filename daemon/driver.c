#include "daemon/driver.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "lib/base/text.h"

/* A line that reads back wrong is written again. The pauses let a line with a capacitor settle. */
#define WRITE_ATTEMPTS 4U
#define WRITE_PAUSE_US 300U

static void hold_event(void *data, const struct panel_event *event)
{
	struct driver *driver = data;

	if (driver->event_count == DRIVER_MAX_EVENTS)
		return;

	struct held_event *held = &driver->events[driver->event_count++];
	held->kind = event->kind;
	text_copy(held->code, sizeof(held->code), event->code);
	text_copy(held->message.text, sizeof(held->message.text), event->message);
}

static void pass_on_events(struct driver *driver)
{
	for (unsigned i = 0; i < driver->event_count; i++) {
		const struct held_event *held = &driver->events[i];

		driver->handlers.event(
			driver->handlers.data,
			&(struct panel_event){ held->kind, held->code, held->message.text });
	}
	driver->event_count = 0;
}

static void note(struct driver *driver, unsigned signal, struct trace_entry entry)
{
	trace_add(&driver->trace, &driver->panel.config->profile.signals[signal], entry);
}

static signal_set gpio_outputs(const struct config *config)
{
	return config->wiring.wired & (profile_signals(&config->profile, SIGNAL_OUTPUT) |
				       profile_signals(&config->profile, SIGNAL_PIN));
}

signal_set driver_unconfirmed(const struct driver *driver)
{
	return driver->hw ? driver->outputs.blind | driver->hw->unreadable : 0;
}

static void warn_unconfirmed(struct driver *driver, signal_set signals)
{
	char names[256] = "";
	struct error message;

	FOR_EACH_BIT(signal, signals)
		text_list(names, sizeof(names), driver->panel.config->profile.signals[signal].name);
	error_set(&message, 0,
		  "cannot confirm %s: the level cannot be read back, so paneld relies on what it "
		  "wrote",
		  names);
	if (signals)
		hold_event(driver, &(struct panel_event){ PANEL_EVENT_WARNING, "unconfirmed",
							  message.text });
}

static void keep_record(struct driver *driver)
{
	driver->handlers.record(driver->handlers.data, &driver->outputs);
}

static void record_level(struct driver *driver, unsigned signal, bool high)
{
	if (!!(driver->outputs.written & BIT(signal)) == high)
		return;
	driver->outputs.written ^= BIT(signal);
	keep_record(driver);
}

/* Returns the level of a GPIO output. A pin that reads high proves that the read-back works. */
static int read_line(struct driver *driver, unsigned signal)
{
	uint32_t level = 0;
	const int r = driver->hw->ops->read(driver->hw, signal, &level);

	if (r < 0)
		return r;
	if (level != driver->panel.config->wiring.wires[signal].active_low &&
	    !(driver->outputs.confirmed & BIT(signal))) {
		driver->outputs.confirmed |= BIT(signal);
		driver->outputs.blind &= ~BIT(signal);
		keep_record(driver);
	}
	return (int)level;
}

/* Returns -ESTALE if the line stays at the other level. */
static int confirm_line(struct driver *driver, unsigned signal, uint32_t level)
{
	struct output_record *record = &driver->outputs;

	for (unsigned attempt = 1;; attempt++) {
		int r = read_line(driver, signal);

		if (r < 0 || (uint32_t)r == level || record->blind & BIT(signal))
			return MIN(r, 0);
		if (attempt == WRITE_ATTEMPTS)
			break;
		usleep(WRITE_PAUSE_US);
		r = driver->hw->ops->write(driver->hw, signal, level);
		if (r < 0)
			return r;
	}
	if (record->confirmed & BIT(signal))
		return -ESTALE;
	record->blind |= BIT(signal);
	keep_record(driver);
	warn_unconfirmed(driver, BIT(signal));
	return 0;
}

/* A call that failed may have reached the line all the same. */
static bool may_have_moved(struct driver *driver, unsigned signal, uint32_t wanted)
{
	const signal_set unproven = gpio_outputs(driver->panel.config) & ~driver->outputs.confirmed;
	uint32_t value = 0;

	return (unproven | driver->hw->unreadable) & BIT(signal) ||
	       driver->hw->ops->read(driver->hw, signal, &value) < 0 ||
	       (value != 0) == (wanted != 0);
}

static void set_signal(struct driver *driver, const struct action *action)
{
	struct panel *panel = &driver->panel;
	const int carrier = config_carrier(panel->config, action->signal);

	if (carrier < 0) {
		panel_done(panel, action, clock_now());
		return;
	}

	const unsigned signal = (unsigned)carrier;
	const uint32_t value =
		signal == action->signal
			? action->value
			: dimming_voltage(&panel->config->profile.backlight, action->value);

	record_level(driver, signal, action->value);

	int r = driver->hw->ops->write(driver->hw, signal, value);
	/* An expander's driver keeps a lost level, and sends it with the next write to that chip.
	 */
	const bool moved = r == 0 || may_have_moved(driver, signal, value);

	if (r == 0 && gpio_outputs(panel->config) & ~driver->hw->unreadable & BIT(signal))
		r = confirm_line(driver, signal, value);

	const int64_t now_us = clock_now();
	if (r < 0) {
		const char *lost = value ? "it still reads low" : "it still reads high";

		panel_failed(panel, action, moved, r == -ESTALE ? lost : strerror(-r), now_us);
		record_level(driver, signal, panel->history.high & BIT(action->signal));
		return;
	}
	note(driver, signal, (struct trace_entry){ .t_us = now_us, .value = value });
	panel_done(panel, action, now_us);
}

static void run_transfer(void *data)
{
	struct driver *driver = data;

	driver->transfer_result = driver->hw->ops->transfer(driver->hw, &driver->frame,
							    driver->transfer.transfer.read);
}

static void end_transfer(struct driver *driver)
{
	const struct action *action = &driver->transfer;
	const struct frame *frame = &driver->frame;
	const int r = driver->transfer_result;
	struct trace_entry entry = {
		.t_us = clock_now(),
		.transfer = { (uint8_t)driver->panel.config->profile.bus.address, frame->command,
			      frame->size & 7U, action->transfer.read, r < 0 },
	};

	for (unsigned i = 0; i < frame->size; i++)
		entry.value = entry.value << 8 | frame->data[i];
	note(driver, action->signal, entry);
	panel_transferred(&driver->panel, action, twowire_decode(frame),
			  r < 0 ? strerror(-r) : NULL, entry.t_us);
}

static void on_transferred(void *data)
{
	end_transfer(data);
	driver_run(data);
}

static void start_transfer(struct driver *driver, const struct action *action)
{
	const struct config *config = driver->panel.config;
	const uint32_t value = action->transfer.read ? 0 : action->value;

	driver->transfer = *action;
	if (config->profile.bus.frames == FRAMES_TWO_WIRE)
		driver->frame =
			twowire_encode(action->transfer.command, value, config->bus.long_frames);
	else
		driver->frame = (struct frame){ action->transfer.command, 1, { (uint8_t)value } };

	const int r = job_start(&driver->bus_job);
	if (r < 0) {
		driver->transfer_result = r;
		end_transfer(driver);
	}
}

static void perform(struct driver *driver, const struct action *action)
{
	if (action->kind == ACTION_TRANSFER)
		start_transfer(driver, action);
	else
		set_signal(driver, action);
}

void driver_run(struct driver *driver)
{
	struct action action = { .kind = ACTION_REST, .at_us = NEVER };

	while (driver->hw && (action = panel_next(&driver->panel, clock_now())).kind != ACTION_REST)
		perform(driver, &action);
	timer_arm(driver->timer, action.at_us);
	pass_on_events(driver);
	driver->handlers.ran(driver->handlers.data);
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	driver_run(data);
	return 0;
}

/* An input that can no longer be read counts as bad. */
static void on_input(void *data, unsigned signal, int level)
{
	struct driver *driver = data;
	const struct signal *input = &driver->panel.config->profile.signals[signal];
	const bool high = level < 0 ? !input->level : level;
	const int64_t now_us = clock_now();

	if (level < 0)
		log_print(LOG_ERR,
			  "cannot read %s any more: %s; restart paneld when its chip is back",
			  input->name, strerror(-level));
	note(driver, signal, (struct trace_entry){ .t_us = now_us, .value = high });
	panel_input(&driver->panel, signal, high, now_us);
	driver_run(driver);
}

static void on_complaint(void *data, const char *message)
{
	((struct driver *)data)->complaints++;
	log_print(LOG_ERR, "the simulated module was mistreated: %s", message);
}

static int read_signal(struct driver *driver, unsigned signal, struct found *found)
{
	const struct config *config = driver->panel.config;
	const enum signal_kind kind = config->profile.signals[signal].kind;
	uint32_t value = 0;

	if (driver->hw->unreadable & BIT(signal) && kind == SIGNAL_ANALOG)
		return 0;

	const int r = driver->hw->ops->read(driver->hw, signal, &value);
	const bool pin_is_high = value != config->wiring.wires[signal].active_low;

	found->high |= value ? BIT(signal) : 0;
	if (kind == SIGNAL_PWM)
		found->duty = value;
	if (pin_is_high && gpio_outputs(config) & ~driver->hw->unreadable & BIT(signal))
		driver->outputs.confirmed |= BIT(signal);
	return r;
}

/*
 * Version 0.1 left no record. It kept the order, so all that lies beneath a running PWM is high.
 * Where nothing at all reads high, every step counts as high and is taken down in order.
 */
static signal_set guess_levels(const struct config *config, struct found *found,
			       signal_set unproven, bool wanted_lit)
{
	const struct profile *profile = &config->profile;
	const signal_set steps = profile_steps(profile, profile->step_count);

	if (found->duty == 0) {
		found->levels_unknown = unproven == gpio_outputs(config);
		return found->levels_unknown ? unproven : found->high;
	}

	const unsigned pwm = (unsigned)profile_find_kind(profile, SIGNAL_PWM);
	const signal_set beneath =
		profile_steps(profile, (unsigned)profile_find_step(profile, pwm));

	if (!(beneath & unproven & ~found->high))
		return found->high;
	found->levels_unknown = !wanted_lit;
	return steps | (wanted_lit ? profile_default_pins(profile) : unproven);
}

/* A line that has never read a high pin is where the predecessor put it. */
static int inherit_lines(struct driver *driver, const struct predecessor *predecessor,
			 struct found *found, unsigned *failed)
{
	const struct config *config = driver->panel.config;
	const struct output_record *record = predecessor->record;
	struct output_record *outputs = &driver->outputs;

	if (record)
		outputs->confirmed |= record->confirmed & ~driver->hw->unreadable;

	const signal_set unproven = gpio_outputs(config) & ~outputs->confirmed;
	const signal_set high =
		record ? record->written
		       : guess_levels(config, found, unproven, predecessor->wanted_lit);

	found->high = (found->high & ~unproven) | (high & unproven);
	outputs->blind = record ? record->blind & unproven : 0;
	/* The record is made before the write, so this finishes one that a kill has interrupted. */
	FOR_EACH_BIT(signal, record ? unproven : 0) {
		const int r = driver->hw->ops->write(driver->hw, signal, high >> signal & 1);

		*failed = signal;
		if (r < 0)
			return r;
	}
	return 0;
}

/* The analogue input does the work of the PWM's step. */
static int find_analog_level(struct driver *driver, unsigned signal, struct found *found)
{
	const struct config *config = driver->panel.config;
	const struct profile *profile = &config->profile;
	const unsigned pwm = (unsigned)profile_find_kind(profile, SIGNAL_PWM);
	const signal_set beneath =
		config->wiring.wired &
		profile_steps(profile, (unsigned)profile_find_step(profile, pwm));
	const bool unreadable = driver->hw->unreadable & BIT(signal);
	const bool high = unreadable ? beneath && (found->high & beneath) == beneath
				     : found->high & BIT(signal);

	found->high = (found->high & ~BIT(signal)) | (high ? BIT(pwm) : 0);
	/* 0 V is legal at any time. */
	return unreadable && !high &&
			       !(found->high & profile_steps(profile, profile->step_count) &
				 ~beneath)
		       ? driver->hw->ops->write(driver->hw, signal, 0)
		       : 0;
}

static int read_levels(struct driver *driver, const struct predecessor *predecessor,
		       struct found *found, struct error *error)
{
	const struct config *config = driver->panel.config;
	const struct profile *profile = &config->profile;
	unsigned failed = 0;
	int r = 0;

	driver->outputs = (struct output_record){ .confirmed = driver->hw->readable &
							       ~driver->hw->unreadable };
	FOR_EACH_BIT(signal, config->wiring.wired & ~profile_signals(profile, SIGNAL_BUS))
		if (r == 0)
			r = read_signal(driver, failed = signal, found);
	if (r == 0 && predecessor->lines.count > 0)
		r = inherit_lines(driver, predecessor, found, &failed);
	FOR_EACH_BIT(signal, config->wiring.wired & profile_signals(profile, SIGNAL_ANALOG))
		if (r == 0)
			r = find_analog_level(driver, failed = signal, found);
	if (r < 0)
		return error_set(error, r, "cannot read %s: %s; check its wiring and driver",
				 profile->signals[failed].name, strerror(-r));
	driver->outputs.written = found->high & gpio_outputs(config);
	return 0;
}

int driver_open(struct driver *driver, hw_opener *open, const struct predecessor *predecessor,
		struct error *error)
{
	const struct hw_setup setup = {
		.loop = driver->loop,
		.config = driver->panel.config,
		.adopt = predecessor->lines,
		.input = on_input,
		.complain = on_complaint,
		.data = driver,
	};
	struct found found = { 0 };
	int r = open(&setup, &driver->hw, error);

	if (r == 0)
		r = read_levels(driver, predecessor, &found, error);
	if (r < 0) {
		driver_close(driver);
		return r;
	}
	panel_adopt(&driver->panel, &found, clock_now());
	warn_unconfirmed(driver, driver_unconfirmed(driver));
	return 0;
}

void driver_close(struct driver *driver)
{
	if (driver->hw)
		driver->hw->ops->close(driver->hw);
	driver->hw = NULL;
}

int driver_init(struct driver *driver, sd_event *loop, const struct config *config,
		const struct driver_handlers *handlers)
{
	driver->loop = loop;
	driver->handlers = *handlers;
	panel_init(&driver->panel, config, hold_event, driver);
	driver->bus_job = (struct job){
		.name = "i2c", .work = run_transfer, .done = on_transferred, .data = driver
	};

	const int r = timer_new(loop, PRIORITY_EDGE, on_timer, driver, &driver->timer);
	return r < 0 ? r : job_init(&driver->bus_job, loop);
}

bool driver_release(struct driver *driver)
{
	driver->timer = sd_event_source_disable_unref(driver->timer);
	if (!job_release(&driver->bus_job, 2 * SECOND))
		return false;
	driver_close(driver);
	return true;
}
