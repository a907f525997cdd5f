/* What the daemon remembers: at once for a successor under systemd, and soon after on disk. */
#pragma once

#include "daemon/daemon.h"

int memory_new(struct daemon *daemon, struct memory **memory);
void memory_free(struct memory *memory);

/* Takes the state that a predecessor left, or else (NULL) the stored one and on_start. */
void memory_restore(struct memory *memory, json_t *left);

/* Call it when the config has changed: another module has its own lamp hours. */
void memory_follow_module(struct memory *memory);

/* Call it whenever the panel may have changed; with the texts, when the config has. */
void memory_update(struct memory *memory, const struct config_texts *texts);
