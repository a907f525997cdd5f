/* Faults: the fault pin and failed writes, the pause before each retry, and the latch. */
#pragma once

#include "daemon/panel/event.h"
#include "lib/model/config.h"

/* A write that fails this often in a row latches the fault; it is then still tried, but seldom. */
#define WRITE_FAILURES_TO_LATCH 4U

/* A successor gets these as numbers, so new values must come last. */
enum fault_stage {
	FAULT_NONE,
	FAULT_TRIPPED,  /* going down */
	FAULT_WAITING,  /* down, until retry_us */
	FAULT_RETRYING, /* running again, but not yet seen healthy */
	FAULT_LATCHED,
};

enum fault_cause {
	CAUSE_INVERTER,
	CAUSE_HARDWARE,
	CAUSE_VIDEO, /* a switch of the video was not confirmed */
	CAUSE_COUNT,
};

extern const char *const fault_codes[CAUSE_COUNT];

/* What is stored. A fault that is sure to latch counts as latched. */
struct fault_state {
	bool latched;
	enum fault_cause cause;
	struct error message;
};

/* What only a successor takes over. */
struct fault_progress {
	enum fault_stage stage;
	enum fault_cause cause;
	uint32_t retries;
	int64_t retry_us;
	bool pin_counts;    /* the lamp is lit, and its start has ended */
	bool cleared;       /* on the way down, so it starts again at once */
	int64_t healthy_us; /* lit without a fault since the last retry, up to healthy_since_us */
	int64_t healthy_since_us; /* NEVER while it is not so */
};

/* Only fault.c uses the members. */
struct fault {
	struct fault_progress progress;
	struct error message;
	const struct signal *bad_pin; /* a fault pin that reads bad, or NULL */
	int64_t bad_since_us;
	bool start_ended;       /* under the process before, so it is not waited for again */
	bool pin_was_good;      /* since the lamp's start ended */
	uint32_t failed_writes; /* in a row */
	int64_t next_write_us;  /* after a failed write, the hardware is left alone until then */
};

/* What the panel is doing. */
struct fault_inputs {
	bool lit, down, settled;
	int64_t check_from_us; /* when the lamp's start ends, and the fault pin counts */
	int64_t known_us;      /* the pin may have changed since then */
};

struct fault_status {
	enum fault_stage stage;
	enum fault_cause cause;
	const char *message;
	uint32_t retries;
	bool forces_off;
	bool final; /* latched, or sure to be once the panel is down */
	bool pin_was_good;
	bool write_is_stuck; /* the same write keeps failing */
	int64_t next_write_us;
};

void fault_init(struct fault *fault);

void fault_save(const struct fault *fault, const struct fault_config *config,
		struct fault_state *state, struct fault_progress *progress);

/* The progress may be NULL. */
void fault_restore(struct fault *fault, const struct fault_state *state,
		   const struct fault_progress *progress);

/* The pin is borrowed from the config, and NULL if none reads bad. */
void fault_set_bad_pin(struct fault *fault, const struct signal *pin, int64_t now_us);

/* Returns when to call again. */
int64_t fault_update(struct fault *fault, const struct fault_config *config,
		     const struct fault_inputs *inputs, const struct event_sink *sink,
		     int64_t now_us);

/* Call it only while no fault keeps the panel off. */
void fault_trip(struct fault *fault, const struct fault_config *config, enum fault_cause cause,
		const struct error *message, const struct event_sink *sink, int64_t now_us);

void fault_write_worked(struct fault *fault);
void fault_write_failed(struct fault *fault, const struct fault_config *config,
			enum fault_cause cause, const struct error *message, bool rise,
			const struct event_sink *sink, int64_t now_us);

/* Releases the latch, ends the pause, and makes all retries available again. */
void fault_clear(struct fault *fault, const struct fault_config *config,
		 const struct event_sink *sink);

struct fault_status fault_status(const struct fault *fault, const struct fault_config *config);
