#include "daemon/panel/fault.h"

#define BACKOFF_MAX_DOUBLINGS 10U

const char *const fault_codes[CAUSE_COUNT] = {
	[CAUSE_INVERTER] = "inverter",
	[CAUSE_HARDWARE] = "hardware",
};

int64_t fault_backoff(const struct fault_config *config, uint32_t restarts)
{
	return config->backoff_us << MIN(restarts, BACKOFF_MAX_DOUBLINGS);
}

void fault_trip(struct fault *fault, const struct fault_config *config, enum fault_cause cause,
		const struct error *message, int64_t now_us)
{
	fault->stage = FAULT_TRIPPED;
	fault->cause = cause;
	fault->message = *message;
	fault->until_us = now_us + fault_backoff(config, fault->retries);
}

void fault_advance(struct fault *fault, const struct fault_config *config, bool down, bool healthy,
		   int64_t now_us)
{
	switch (fault->stage) {
	case FAULT_NONE:
		if (now_us >= fault->until_us)
			fault->retries = 0;
		break;
	case FAULT_TRIPPED:
		if (down)
			fault->stage =
				fault_is_final(fault, config) ? FAULT_LATCHED : FAULT_WAITING;
		break;
	case FAULT_WAITING:
		if (now_us >= fault->until_us) {
			fault->stage = FAULT_RETRYING;
			fault->retries++;
		}
		break;
	case FAULT_RETRYING:
		if (healthy) {
			fault->stage = FAULT_NONE;
			fault->until_us = now_us + FAULT_FORGIVEN_US;
		}
		break;
	case FAULT_LATCHED:
		break;
	}
}

int64_t fault_due(const struct fault *fault)
{
	const bool forgiving = fault->stage == FAULT_NONE && fault->retries > 0;

	return forgiving || fault->stage == FAULT_WAITING ? fault->until_us : NEVER;
}

bool fault_forces_off(const struct fault *fault)
{
	return fault->stage != FAULT_NONE && fault->stage != FAULT_RETRYING;
}

bool fault_is_final(const struct fault *fault, const struct fault_config *config)
{
	return fault->stage == FAULT_LATCHED ||
	       (fault->stage == FAULT_TRIPPED && fault->retries >= config->retries);
}
