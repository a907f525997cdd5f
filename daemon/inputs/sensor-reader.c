#include "daemon/inputs/sensor-reader.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/hw/sensor.h"
#include "daemon/inputs/poller.h"

_Static_assert(SENSOR_COUNT <= POLLER_SLOTS, "each sensor needs a slot");

struct sensor_reader {
	struct input_setup setup;
	struct poller *poller;
};

static void read_device(void *data, unsigned slot, const char *name, bool first,
			struct reading *reading)
{
	reading->result = sensor_read(name, slot, &reading->value, &reading->error);
}

static void on_read(void *data, unsigned slot, const struct reading *reading)
{
	const struct sensor_reader *reader = data;
	struct panel *panel = reader->setup.panel;

	if (!reading)
		sensors_fail(panel_sensors(panel), slot,
			     &(struct error){ "it does not answer; check the sensor and its bus, "
					      "and restart paneld if you have replaced it" });
	else if (reading->result < 0)
		sensors_fail(panel_sensors(panel), slot, &reading->error);
	else
		sensors_feed(panel_sensors(panel), panel_config(panel), slot, reading->value,
			     clock_now());
	if (sensors_need_repeat(panel_sensors(panel), slot))
		poller_repeat(reader->poller, slot);
	reader->setup.changed(reader->setup.data);
}

void sensor_reader_configure(struct sensor_reader *reader)
{
	const struct policy_config *config = &panel_config(reader->setup.panel)->policy;

	poller_set_interval(reader->poller, config->sensor_interval_us);
	for (unsigned sensor = 0; sensor < SENSOR_COUNT; sensor++) {
		const char *name = config->sensors[sensor];

		/* With no sensor, a verdict from the state file is dropped too. */
		if (poller_configure(reader->poller, sensor, name) || !name[0])
			sensors_replace(panel_sensors(reader->setup.panel), sensor, name[0]);
	}
}

int sensor_reader_new(const struct input_setup *setup, struct sensor_reader **reader)
{
	struct sensor_reader *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct sensor_reader){ .setup = *setup };
	*reader = made;
	return poller_new(setup->loop, "sensors",
			  &(struct poller_handlers){ read_device, on_read, made }, &made->poller);
}

void sensor_reader_free(struct sensor_reader *reader)
{
	if (reader && poller_free(reader->poller))
		free(reader);
}
