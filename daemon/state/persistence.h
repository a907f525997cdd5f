/* Saves the state: at once for a successor under systemd, and soon after in the state file. */
#pragma once

#include "daemon/state/handover.h"
#include "daemon/state/revisions.h"
#include "daemon/state/usage.h"

/* All is borrowed. */
struct persistence_setup {
	sd_event *loop;
	const char *dir; /* NULL: there is no state file */
	struct handover *handover;
	struct panel *panel;
	struct usage *usage;
	void (*warn)(void *data, const char *code, const char *message);
	void (*saved)(void *data); /* a write has ended, so the status may have changed */
	void *data;
};

struct persistence;

int persistence_new(const struct persistence_setup *setup, struct persistence **persistence);

/* Writes what is not yet written. */
void persistence_free(struct persistence *persistence);

/* Restores the state that a predecessor left, or else (NULL) the stored one. */
void persistence_restore(struct persistence *persistence, json_t *left);

/* Call it whenever the panel may have changed; with the texts, when the config has. */
void persistence_update(struct persistence *persistence, const struct config_texts *texts);

/* Why the last write failed; or what could not be read, until that is cleared; or "". */
const char *persistence_error(const struct persistence *persistence);
void persistence_clear_loss(struct persistence *persistence);

/* A change to them is stored at the next update. */
struct revisions *persistence_revisions(struct persistence *persistence);

/* The last update, before the exit. */
void persistence_finish(struct persistence *persistence);
