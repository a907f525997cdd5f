/* Reads one sensor again and again, each on its own thread, so that a slow one delays nothing. */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/control/sensors.h"

struct probe_setup {
	sd_event *loop;
	const struct config *config; /* borrowed, as are the sensors */
	struct sensors *sensors;
	enum sensor sensor;
	void (*fed)(void *data);
	void *data;
};

struct probe;

int probe_new(const struct probe_setup *setup, struct probe **probe);
void probe_free(struct probe *probe);

/* Follows the config. With no sensor there, it costs no wake-ups. */
void probe_configure(struct probe *probe);
