#include "daemon/inputs/connector-reader.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/hw/drm.h"
#include "daemon/inputs/poller.h"

/* Much shorter than the wait between valid video and the light. */
#define FAST_US (250 * MILLISECOND)
#define FAST_FOR_US (10 * SECOND) /* after the panel or the connector has changed */

/* At rest. The first is how long the backlight may stay lit without video. */
#define SLOW_ON_US SECOND
#define SLOW_OFF_US (4 * SECOND)

struct connector_reader {
	struct input_setup setup;
	struct poller *poller;
	struct drm drm; /* only the poller's thread uses it */

	signal_set high;
	enum power power;
	int64_t fast_until_us;
	struct reading last;
};

static void read_device(void *data, unsigned slot, const char *name, bool first,
			struct reading *reading)
{
	struct connector_reader *reader = data;

	if (first)
		reader->drm = (struct drm){ .console_readings = 0 };
	reading->result = drm_read(&reader->drm, name, &reading->mode, &reading->error);
}

static void read_fast(struct connector_reader *reader)
{
	reader->fast_until_us = clock_now() + FAST_FOR_US;
	poller_repeat(reader->poller, 0);
	poller_set_interval(reader->poller, FAST_US);
}

/* Video on a module that has no power can damage it, and only this reading shows a command's. */
static int64_t resting_interval_us(const struct connector_reader *reader)
{
	const struct config *config = panel_config(reader->setup.panel);

	if (reader->power == POWER_ON)
		return SLOW_ON_US;
	return config_wires(config, WIRE_COMMAND) && !config_is_kernel_owned(config) ? FAST_US
										     : SLOW_OFF_US;
}

static void on_read(void *data, unsigned slot, const struct reading *reading)
{
	static const struct reading no_answer = { .result = -ETIMEDOUT };
	struct connector_reader *reader = data;
	struct panel *panel = reader->setup.panel;
	struct error error;

	/* The panel believes some readings only when they repeat. */
	if (!reading_equals(&reader->last, reading ? reading : &no_answer))
		read_fast(reader);
	else if (clock_now() < reader->fast_until_us)
		poller_repeat(reader->poller, slot);
	else
		poller_set_interval(reader->poller, resting_interval_us(reader));
	reader->last = reading ? *reading : no_answer;
	if (reading) {
		panel_connector(panel, reading->result < 0 ? NULL : &reading->mode, &reading->error,
				clock_now());
	} else {
		error_set(&error, 0, "the connector %s does not answer; check its driver",
			  panel_config(panel)->video.connector);
		panel_connector(panel, NULL, &error, clock_now());
	}
	reader->setup.changed(reader->setup.data);
}

void connector_reader_follow(struct connector_reader *reader, const struct panel_status *status)
{
	const enum power power =
		status->lit ? POWER_ON
			    : (enum power)status->control.settings->values[SETTING_POWER];

	if (status->high != reader->high || power != reader->power)
		read_fast(reader);
	reader->high = status->high;
	reader->power = power;
}

void connector_reader_configure(struct connector_reader *reader)
{
	struct panel *panel = reader->setup.panel;

	read_fast(reader);
	if (poller_configure(reader->poller, 0, panel_config(panel)->video.connector))
		panel_connector(panel, NULL, NULL, clock_now());
}

int connector_reader_new(const struct input_setup *setup, struct connector_reader **reader)
{
	struct connector_reader *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct connector_reader){ .setup = *setup };
	*reader = made;
	return poller_new(setup->loop, "drm",
			  &(struct poller_handlers){ read_device, on_read, made }, &made->poller);
}

void connector_reader_free(struct connector_reader *reader)
{
	if (reader && poller_free(reader->poller))
		free(reader);
}
