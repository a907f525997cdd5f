#include "daemon/inputs/sensor-reader.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/hw/sensor.h"
#include "daemon/loop/poller.h"

struct sensor_reader {
	struct input_setup setup;
	enum sensor sensor;
	struct poller *poller;

	int result;
	double value;
	struct error error;
};

static void read_device(void *data, const char *name, bool first)
{
	struct sensor_reader *reader = data;

	reader->result = sensor_read(name, reader->sensor, &reader->value, &reader->error);
}

static void on_read(void *data)
{
	const struct sensor_reader *reader = data;
	struct panel *panel = reader->setup.panel;

	if (reader->result < 0)
		sensors_fail(panel_sensors(panel), reader->sensor, &reader->error);
	else
		sensors_feed(panel_sensors(panel), panel_config(panel), reader->sensor,
			     reader->value, clock_now());
	reader->setup.changed(reader->setup.data);
}

static void on_timeout(void *data)
{
	const struct sensor_reader *reader = data;

	sensors_fail(panel_sensors(reader->setup.panel), reader->sensor,
		     &(struct error){ "it does not answer; check the sensor and its bus" });
	reader->setup.changed(reader->setup.data);
}

void sensor_reader_configure(struct sensor_reader *reader)
{
	const struct policy_config *config = &panel_config(reader->setup.panel)->policy;
	const char *name = config->sensors[reader->sensor];

	/* With no sensor, a verdict from the state file is dropped too. */
	if (poller_configure(reader->poller, name, config->sensor_interval_us) || !name[0])
		sensors_replace(panel_sensors(reader->setup.panel), reader->sensor, name[0]);
}

int sensor_reader_new(const struct input_setup *setup, enum sensor sensor,
		      struct sensor_reader **reader)
{
	struct sensor_reader *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct sensor_reader){ .setup = *setup, .sensor = sensor };
	*reader = made;
	return poller_new(setup->loop, "sensor",
			  &(struct poller_handlers){ read_device, on_read, on_timeout, made },
			  &made->poller);
}

void sensor_reader_free(struct sensor_reader *reader)
{
	if (reader && poller_free(reader->poller))
		free(reader);
}
