/*
 * Reads a few devices again and again on one thread, so that a slow one delays no edge. The event
 * loop is woken only when a reading differs from the one before. If a device does not answer, it
 * keeps that thread, and a new thread goes on with the others.
 */
#pragma once

#include "daemon/loop/loop.h"
#include "lib/model/video.h"

#define POLLER_SLOTS 3
#define POLLER_NAME_SIZE 256

struct reading {
	int result;
	double value;           /* of a sensor */
	struct video_mode mode; /* of a connector */
	struct error error;
};

bool reading_equals(const struct reading *a, const struct reading *b);

struct poller_handlers {
	/* On another thread. The reading is zero. `first`: the slot has a new name. */
	void (*read)(void *data, unsigned slot, const char *name, bool first,
		     struct reading *reading);
	/* The reading is NULL if the device does not answer. */
	void (*done)(void *data, unsigned slot, const struct reading *reading);
	void *data;
};

struct poller;

int poller_new(sd_event *loop, const char *thread_name, const struct poller_handlers *handlers,
	       struct poller **poller);

/* Returns false if a reading is stuck: what `read` uses must then never be freed. */
bool poller_free(struct poller *poller);

/* With "" the slot is not read. Returns whether the name has changed. */
bool poller_configure(struct poller *poller, unsigned slot, const char *name);
void poller_set_interval(struct poller *poller, int64_t interval_us);

/* The slot's next reading is passed on even if it is the same. */
void poller_repeat(struct poller *poller, unsigned slot);
