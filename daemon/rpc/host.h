/* The parts of the daemon that clients can read or change. All are borrowed. */
#pragma once

#include "daemon/driver/driver.h"
#include "daemon/state/persistence.h"

struct api_host {
	struct panel *panel;
	struct driver *driver; /* running it ends in api_refresh */
	struct usage *usage;
	struct persistence *persistence;
	bool simulated;

	void (*read_clock)(void *data); /* gives the panel the time, and plans the next reading */
	void (*request_reload)(void *data); /* ends, later, in api_reloaded */
	void *data;
};

enum mqtt_state {
	MQTT_DISABLED,
	MQTT_CONNECTING,
	MQTT_CONNECTED,
	MQTT_DISCONNECTED,
};

struct mqtt_status {
	enum mqtt_state state;
	struct error reason;
	struct error order_error; /* why a standing order was refused */
};
