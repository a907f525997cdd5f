/* Reads one device again and again, off the event loop, so that a slow one delays nothing. */
#pragma once

#include "daemon/loop/loop.h"

#define POLLER_NAME_SIZE 256

struct poller_handlers {
	/* On another thread. `first`: the name is not that of the reading before. */
	void (*read)(void *data, const char *name, bool first);
	void (*done)(void *data);
	void (*timed_out)(void *data); /* again and again, while the reading does not return */
	void *data;
};

struct poller;

int poller_new(sd_event *loop, const char *thread_name, const struct poller_handlers *handlers,
	       struct poller **poller);

/* Returns false if a reading is stuck: what `read` uses must then never be freed. */
bool poller_free(struct poller *poller);

/* With "" it reads nothing, and costs no wake-ups. Returns whether the name has changed. */
bool poller_configure(struct poller *poller, const char *name, int64_t interval_us);
