#include "daemon/inputs/connector-reader.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/hw/drm.h"
#include "daemon/loop/poller.h"

/* Much shorter than the wait between valid video and the light. */
#define POLL_US (250 * MILLISECOND)

struct connector_reader {
	struct input_setup setup;
	struct poller *poller;

	struct drm drm;
	int result;
	struct video_mode mode;
	struct error error;
};

static void read_device(void *data, const char *name, bool first)
{
	struct connector_reader *reader = data;

	if (first)
		reader->drm = (struct drm){ .console_readings = 0 };
	reader->result = drm_read(&reader->drm, name, &reader->mode, &reader->error);
}

static void on_read(void *data)
{
	const struct connector_reader *reader = data;

	panel_connector(reader->setup.panel, reader->result < 0 ? NULL : &reader->mode,
			&reader->error, clock_now());
	reader->setup.changed(reader->setup.data);
}

static void on_timeout(void *data)
{
	const struct connector_reader *reader = data;
	struct error error;

	error_set(&error, 0, "the connector %s does not answer; check its driver",
		  panel_config(reader->setup.panel)->video.connector);
	panel_connector(reader->setup.panel, NULL, &error, clock_now());
	reader->setup.changed(reader->setup.data);
}

void connector_reader_configure(struct connector_reader *reader)
{
	struct panel *panel = reader->setup.panel;

	if (poller_configure(reader->poller, panel_config(panel)->video.connector, POLL_US))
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
			  &(struct poller_handlers){ read_device, on_read, on_timeout, made },
			  &made->poller);
}

void connector_reader_free(struct connector_reader *reader)
{
	if (reader && poller_free(reader->poller))
		free(reader);
}
