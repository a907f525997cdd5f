/*
 * The connection to the broker, as the event loop uses it. It reconnects without limit. It has its
 * own thread, since libmosquitto blocks in name lookup and in connect. Only connection_free blocks.
 */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/mqtt/connection-plan.h"
#include "lib/mqtt/message.h"

/* Called from the event loop. */
struct connection_handlers {
	void (*up)(void *data); /* subscribed; the broker may have lost the retained messages */
	void (*down)(void *data, const char *reason);
	void (*refused)(void *data, const char *refusal); /* "" when that has ended */
	void (*message)(void *data, const struct message *message);
	void *data;
};

struct connection;

int connection_new(sd_event *loop, const struct connection_handlers *handlers,
		   struct connection **connection);

/* Sends what is queued and disconnects. That takes at most two seconds. */
void connection_free(struct connection *connection);

/* If the plan differs from the last, connects again with it and returns true. */
bool connection_set_plan(struct connection *connection, const struct connection_plan *plan);

/* Dropped while the connection is down. A retained message replaces a queued one for its topic. */
void connection_publish(struct connection *connection, const struct message *message);
