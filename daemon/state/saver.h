/* Writes the state file, seldom and off the event loop. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <systemd/sd-event.h>

#include "lib/base/error.h"

struct saver_handlers {
	json_t *(*describe)(void *data);
	void (*finished)(void *data, const char *problem); /* NULL after a success */
	void *data;
};

struct saver;

/* The folder's name is borrowed. */
int saver_new(sd_event *loop, const char *dir, const struct saver_handlers *handlers,
	      struct saver **saver);

/* Writes what is not yet written, and waits a few seconds at most for that. */
void saver_free(struct saver *saver);

/* The state has changed. Unless that is urgent, the write waits for a second without changes. */
void saver_touch(struct saver *saver, bool urgent);
