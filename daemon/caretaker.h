/* Gives the policies their clock and their sensors, and tells of what they find. */
#pragma once

#include "daemon/daemon.h"

int caretaker_new(struct daemon *daemon, struct caretaker **caretaker);
void caretaker_free(struct caretaker *caretaker);

/* Call these when the config, or the schedule, has changed; then reconcile. */
void caretaker_configure(struct caretaker *caretaker);
void caretaker_tick(struct caretaker *caretaker);

/* Call it whenever the panel may have changed. */
void caretaker_update(struct caretaker *caretaker);
