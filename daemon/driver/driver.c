#include "daemon/driver/driver.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/job.h"
#include "daemon/loop/log.h"
#include "lib/model/dimming.h"

struct driver {
	struct driver_setup setup;
	struct panel *panel;
	const struct config *config;
	sd_event_source *timer;
	int64_t due_us;

	struct hw *hw; /* NULL until driver_open */
	struct video_switch *video_switch;
	bool video_left_off; /* when the hardware was last closed */
	struct outputs outputs;
	struct action write;    /* the last that was begun */
	atomic_uint violations; /* of datasheet rules, in the simulator */

	struct job bus_job;
	struct action transfer;
	struct frame frame;
	int transfer_result;

	struct trace trace;
};

static void add_to_trace(struct driver *driver, unsigned signal, struct trace_entry entry)
{
	trace_add(&driver->trace, &driver->config->profile.signals[signal], entry);
}

/* The analogue input takes a voltage in place of the PWM's duty. */
static uint32_t value_for(const struct config *config, unsigned carrier,
			  const struct action *action)
{
	return config->profile.signals[carrier].kind == SIGNAL_ANALOG
		       ? dimming_voltage(&config->profile.backlight, action->value)
		       : action->value;
}

static void end_write(struct driver *driver, struct write_result result)
{
	const struct action *action = &driver->write;
	const unsigned carrier = (unsigned)config_output_for(driver->config, action->signal);
	const int64_t now_us = clock_now();
	struct panel_status status;

	if (result.code == 0) {
		outputs_end_write(&driver->outputs);
		add_to_trace(driver, carrier,
			     (struct trace_entry){
				     .t_us = now_us,
				     .value = value_for(driver->config, carrier, action) });
		panel_done(driver->panel, action, now_us);
		return;
	}
	panel_failed(driver->panel, action, result.moved, result.cause, now_us);
	panel_describe(driver->panel, &status);
	outputs_assume(&driver->outputs, carrier, status.high & BIT(action->signal));
	if (!(status.high & BIT(action->signal)))
		outputs_end_write(&driver->outputs);
}

static void on_written(void *data, int code, const char *cause)
{
	end_write(data, (struct write_result){ code, cause ? cause : strerror(-code),
					       code != -ENOTCONN });
	driver_run(data);
}

static void start_write(struct driver *driver, const struct action *action)
{
	const int carrier = config_output_for(driver->config, action->signal);

	if (carrier < 0) {
		panel_done(driver->panel, action, clock_now());
		return;
	}
	driver->write = *action;

	const struct write_result result =
		outputs_write(&driver->outputs, (unsigned)carrier,
			      value_for(driver->config, (unsigned)carrier, action));
	if (result.code != HW_WRITE_PENDING)
		end_write(driver, result);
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
		.transfer = { (uint8_t)driver->config->profile.bus.address, frame->command,
			      frame->size & 7U, action->transfer.read, r < 0 },
	};

	for (unsigned i = 0; i < frame->size; i++)
		entry.value = entry.value << 8 | frame->data[i];
	add_to_trace(driver, action->signal, entry);
	panel_transferred(driver->panel, action, twowire_decode(frame), r < 0 ? strerror(-r) : NULL,
			  entry.t_us);
}

static void on_transferred(void *data)
{
	end_transfer(data);
	driver_run(data);
}

static void start_transfer(struct driver *driver, const struct action *action)
{
	const struct config *config = driver->config;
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

void driver_run(struct driver *driver)
{
	struct action action = { .kind = ACTION_NONE, .at_us = NEVER };
	uint64_t polled_us = 0;

	/* The loop handles the inputs first, so they are known up to its last poll. */
	if (sd_event_now(driver->setup.loop, CLOCK_MONOTONIC, &polled_us) == 0)
		panel_inputs_known_until(driver->panel, (int64_t)polled_us);
	while (driver->hw &&
	       (action = panel_next(driver->panel, clock_now())).kind != ACTION_NONE) {
		if (action.kind == ACTION_TRANSFER)
			start_transfer(driver, &action);
		else
			start_write(driver, &action);
	}
	driver->due_us = action.at_us;
	timer_arm(driver->timer, action.at_us);
	driver->setup.ran(driver->setup.data);
}

int64_t driver_due_us(const struct driver *driver)
{
	return driver->due_us;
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
	const struct signal *input = &driver->config->profile.signals[signal];
	const bool high = level < 0 ? !input->level : level;
	const int64_t now_us = clock_now();

	if (level < 0)
		log_print(LOG_ERR,
			  "cannot read %s any more: %s; restart paneld when its chip is back",
			  input->name, strerror(-level));
	add_to_trace(driver, signal, (struct trace_entry){ .t_us = now_us, .value = high });
	panel_input(driver->panel, signal, high, now_us);
	driver_run(driver);
}

static void on_changed(void *data, unsigned signal, uint32_t value)
{
	struct driver *driver = data;
	const int64_t now_us = clock_now();

	add_to_trace(driver, signal, (struct trace_entry){ .t_us = now_us, .value = value });
	panel_output_changed(driver->panel, signal, value, now_us);
	driver_run(driver);
}

struct video_switch *driver_video_switch(const struct driver *driver)
{
	return driver->video_switch;
}

void driver_confirm_video(struct driver *driver, uint32_t id, const char *failure, bool was_on)
{
	bool on = false;

	if (!video_switch_confirm(driver->video_switch, id, failure, &on))
		return;
	if (failure)
		panel_video_is_unknown(driver->panel, failure, clock_now());
	else if (was_on && !on)
		panel_video_was_on(driver->panel);
	driver_run(driver);
}

static void on_violation(void *data, const char *message)
{
	((struct driver *)data)->violations++;
	log_print(LOG_ERR, "rule violation in the simulated module: %s", message);
}

int driver_open(struct driver *driver, hw_opener *open, const struct predecessor *predecessor,
		struct error *error)
{
	const struct driver_setup *own = &driver->setup;
	const struct hw_setup setup = {
		.loop = own->loop,
		.config = driver->config,
		.adopt = predecessor->lines,
		.input = on_input,
		.changed = on_changed,
		.written = on_written,
		.video_switch = driver->video_switch,
		.violation = on_violation,
		.data = driver,
	};
	struct output_record record;
	struct found found;
	int r = open(&setup, &driver->hw, error);

	if (r >= 0)
		r = start_levels_find(driver->config, driver->hw, predecessor, &found, &record,
				      error);
	if (r < 0) {
		driver_close(driver);
		return r;
	}
	/* A reload has switched it off, and a command's level cannot be read. */
	if (driver->video_left_off) {
		found.high &= ~config_wires(driver->config, WIRE_COMMAND);
		record.written &= ~config_wires(driver->config, WIRE_COMMAND);
	}
	outputs_init(&driver->outputs,
		     &(struct outputs_setup){ driver->config, driver->hw, own->sink,
					      own->store_record, own->data },
		     &record);
	video_switch_reset(driver->video_switch, found.high & config_video_switch(driver->config));
	trace_start(&driver->trace, &driver->config->profile, found.high);
	panel_adopt(driver->panel, &found, clock_now());
	return 0;
}

void driver_close(struct driver *driver)
{
	if (!driver->hw)
		return;
	driver->video_left_off =
		config_video_switch(driver->config) & ~driver_record(driver)->written;
	driver->hw->ops->close(driver->hw);
	driver->hw = NULL;
}

const struct hw_requests *driver_requests(const struct driver *driver)
{
	return &driver->hw->requests;
}

const struct output_record *driver_record(const struct driver *driver)
{
	return outputs_record(&driver->outputs);
}

signal_set driver_unconfirmed(const struct driver *driver)
{
	return driver->hw ? outputs_unconfirmed(&driver->outputs) : 0;
}

const struct trace *driver_trace(const struct driver *driver)
{
	return &driver->trace;
}

void driver_inject(struct driver *driver, unsigned signal, int level)
{
	if (driver->hw)
		driver->hw->ops->inject(driver->hw, signal, level);
}

uint32_t driver_describe_simulation(const struct driver *driver, struct settings *module)
{
	if (driver->hw)
		driver->hw->ops->describe(driver->hw, module);
	return driver->violations;
}

int driver_new(const struct driver_setup *setup, struct driver **driver)
{
	struct driver *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->setup = *setup;
	made->panel = setup->panel;
	made->config = panel_config(setup->panel);
	made->bus_job = (struct job){
		.name = "i2c", .work = run_transfer, .done = on_transferred, .data = made
	};
	*driver = made;

	int r = timer_new(setup->loop, PRIORITY_EDGE, on_timer, made, &made->timer);
	if (r >= 0)
		r = video_switch_new(setup->loop, made->config, &made->video_switch);
	return r < 0 ? r : job_init(&made->bus_job, setup->loop);
}

bool driver_free(struct driver *driver)
{
	if (!driver)
		return true;
	sd_event_source_disable_unref(driver->timer);
	if (!job_release(&driver->bus_job, 2 * SECOND))
		return false;
	driver_close(driver);
	video_switch_free(driver->video_switch);
	free(driver);
	return true;
}
