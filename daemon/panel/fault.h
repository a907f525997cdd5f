/* A fault's life: tripped, waited out, retried, and then forgotten or latched. */
#pragma once

#include "lib/model/config.h"

/* After this long without a fault, all retries are available again. */
#define FAULT_FORGIVEN_US (10 * MINUTE)

enum fault_stage {
	FAULT_NONE,
	FAULT_TRIPPED,  /* going down */
	FAULT_WAITING,  /* down, until until_us */
	FAULT_RETRYING, /* running again, but not yet seen healthy */
	FAULT_LATCHED,
};

enum fault_cause {
	CAUSE_INVERTER,
	CAUSE_HARDWARE,
	CAUSE_COUNT,
};

extern const char *const fault_codes[CAUSE_COUNT];

struct fault {
	enum fault_stage stage;
	enum fault_cause cause;
	struct error message;
	uint32_t retries;
	int64_t until_us;
	int64_t bad_since_us; /* since when the fault pin reads bad, or NEVER */
};

/* The pause before a restart, after this many earlier ones. */
int64_t fault_backoff(const struct fault_config *config, uint32_t restarts);

void fault_trip(struct fault *fault, const struct fault_config *config, enum fault_cause cause,
		const struct error *message, int64_t now_us);

/* Moves on by at most one stage. */
void fault_advance(struct fault *fault, const struct fault_config *config, bool down, bool healthy,
		   int64_t now_us);

/* When time alone will let it move on. */
int64_t fault_due(const struct fault *fault);

bool fault_forces_off(const struct fault *fault);

/* Latched, or sure to be once the panel is down. */
bool fault_is_final(const struct fault *fault, const struct fault_config *config);
