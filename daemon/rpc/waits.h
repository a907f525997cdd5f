/* Requests that are answered later: when the panel has settled, or the config has been reloaded. */
#pragma once

#include "daemon/panel/panel.h"

/* `code` is 0 or a negative errno, and then the error says why. */
typedef void wait_handler(void *data, int code, const struct error *error);

struct wait {
	enum {
		WAIT_SETTLED,
		WAIT_RELOAD,
	} kind;
	struct change change; /* that must settle */
	const void *owner;
	const void *connection; /* several owners may share one */
	wait_handler *ended;    /* called once; it must not add a wait */
	void *data;
};

/* Zero it to start. Only waits.c uses the members. */
struct waits {
	struct wait_entry *first;
};

/* At a limit it first ends the oldest wait, so that abandoned ones never keep a new one out. */
int waits_add(struct waits *waits, const struct wait *wait);

/* Each ends the waits that it concerns. */
void waits_update(struct waits *waits, const struct panel *panel);
void waits_fault(struct waits *waits, const struct panel *panel, const char *message);
void waits_reloaded(struct waits *waits, int code, const struct error *error);

/* Ends them with -ESHUTDOWN. */
void waits_cancel(struct waits *waits, const void *owner);

int waits_refuse_stopping(struct error *error);
