/* Power-good and HPD inputs: tells the history of them, and finds those that are late or lost. */
#pragma once

#include "lib/model/config.h"
#include "lib/sequencer/history.h"

/* Only ready-inputs.c uses the members. */
struct ready_inputs {
	int64_t bad_since_us[PROFILE_MAX_SIGNALS];
	event_set awaited; /* by the next step */
	int64_t awaited_since_us;
};

/* `bad` are the ready inputs that are not at their good level. */
void ready_inputs_set(struct ready_inputs *ready, struct history *history, signal_set bad,
		      int64_t now_us);

/*
 * `steps` is the target. Returns when an input times out or counts as lost, or NEVER. If that time
 * has come, `problem` says which input it is.
 */
int64_t ready_inputs_check(struct ready_inputs *ready, const struct config *config,
			   const struct history *history, unsigned steps, int64_t now_us,
			   struct error *problem);

/* The "NAME good" events that the next step waits for, as the last check found them. */
event_set ready_inputs_awaited(const struct ready_inputs *ready);
