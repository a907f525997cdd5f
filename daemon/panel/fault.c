#include "daemon/panel/fault.h"

#include "daemon/functions/backoff.h"

#define VIDEO_LATCH_US (5 * MINUTE)
#define WRITE_RETRY_US (100 * MILLISECOND)
#define WRITE_RETRY_LATCHED_US (5 * SECOND)

const char *const fault_codes[CAUSE_COUNT] = {
	[CAUSE_INVERTER] = "inverter",
	[CAUSE_HARDWARE] = "hardware",
	[CAUSE_VIDEO] = "video",
};

static bool forces_off(const struct fault_progress *progress)
{
	return progress->stage != FAULT_NONE && progress->stage != FAULT_RETRYING;
}

static bool is_final(const struct fault_progress *progress, const struct fault_config *config)
{
	return progress->stage == FAULT_LATCHED ||
	       (progress->stage == FAULT_TRIPPED && !progress->cleared &&
		progress->retries >= config->retries);
}

static void send_event(const struct fault *fault, const struct event_sink *sink,
		       enum panel_event_kind kind, const char *message)
{
	event_send(sink, kind, fault_codes[fault->progress.cause], message);
}

void fault_init(struct fault *fault)
{
	*fault = (struct fault){ .progress.healthy_since_us = NEVER };
}

void fault_save(const struct fault *fault, const struct fault_config *config,
		struct fault_state *state, struct fault_progress *progress)
{
	*state = (struct fault_state){ is_final(&fault->progress, config), fault->progress.cause,
				       fault->message };
	*progress = fault->progress;
}

void fault_restore(struct fault *fault, const struct fault_state *state,
		   const struct fault_progress *progress)
{
	fault->start_ended = progress && progress->pin_counts;
	fault->message = state->message;
	if (progress)
		fault->progress = *progress;
	if (!state->latched)
		return;
	fault->progress.stage = FAULT_LATCHED;
	fault->progress.cause = state->cause;
}

void fault_set_bad_pin(struct fault *fault, const struct signal *pin, int64_t now_us)
{
	if (!fault->bad_pin)
		fault->bad_since_us = now_us;
	fault->bad_pin = pin;
}

void fault_trip(struct fault *fault, const struct fault_config *config, enum fault_cause cause,
		const struct error *message, const struct event_sink *sink, int64_t now_us)
{
	const uint32_t retries = fault->progress.retries;

	fault->progress = (struct fault_progress){
		.stage = FAULT_TRIPPED,
		.cause = cause,
		.retries = retries,
		.retry_us = now_us + backoff_after(config, retries),
		.healthy_since_us = NEVER,
	};
	fault->message = *message;
	send_event(fault, sink, PANEL_EVENT_FAULT, message->text);
}

static int64_t check_pin(struct fault *fault, const struct fault_config *config,
			 const struct fault_inputs *inputs, const struct event_sink *sink,
			 int64_t now_us)
{
	fault->start_ended &= inputs->lit && now_us < inputs->check_from_us;

	const bool counts = fault->start_ended || (inputs->lit && now_us >= inputs->check_from_us);
	const int64_t debounced_us = fault->bad_since_us + config->debounce_us;
	struct error message;

	fault->progress.pin_counts = counts;
	fault->pin_was_good = counts && (fault->pin_was_good || !fault->bad_pin);
	if (!inputs->lit || forces_off(&fault->progress))
		return NEVER;
	if (!counts)
		return inputs->check_from_us;
	if (!fault->bad_pin)
		return NEVER;
	if (now_us < debounced_us)
		return debounced_us;
	/* The process may have been held up, so that it has not yet seen the pin turn good. */
	if (inputs->known_us < MAX(debounced_us, fault->start_ended ? 0 : inputs->check_from_us))
		return now_us;
	error_set(&message, 0,
		  "the backlight's driver reports a fault: %s is %s; check the lamps, their supply "
		  "and the cable",
		  fault->bad_pin->name, fault->bad_pin->level ? "low" : "high");
	fault_trip(fault, config, CAUSE_INVERTER, &message, sink, now_us);
	return NEVER;
}

static void latch(struct fault *fault, const struct event_sink *sink, int64_t now_us)
{
	fault->progress.stage = FAULT_LATCHED;
	if (fault->progress.cause == CAUSE_VIDEO)
		fault->progress.retry_us = now_us + VIDEO_LATCH_US;
	send_event(fault, sink, PANEL_EVENT_LATCHED, fault->message.text);
}

/* A monitor may be plugged in later, and trying the video again starts no lamp. */
static bool ends_by_itself(const struct fault_progress *progress)
{
	return progress->stage == FAULT_LATCHED && progress->cause == CAUSE_VIDEO;
}

static void advance(struct fault *fault, const struct fault_config *config,
		    const struct fault_inputs *inputs, const struct event_sink *sink,
		    int64_t now_us)
{
	struct fault_progress *progress = &fault->progress;
	const bool works = inputs->lit ? fault->pin_was_good
				       : progress->cause != CAUSE_INVERTER && inputs->settled;

	if (progress->stage == FAULT_TRIPPED && inputs->down) {
		if (is_final(progress, config))
			latch(fault, sink, now_us);
		else
			progress->stage = FAULT_WAITING;
	}
	if (ends_by_itself(progress) && now_us >= progress->retry_us)
		fault_clear(fault, config, sink);
	if (progress->stage == FAULT_WAITING &&
	    (progress->cleared || now_us >= progress->retry_us)) {
		progress->stage = FAULT_RETRYING;
		progress->retries += !progress->cleared;
	}
	if (progress->stage == FAULT_RETRYING && works) {
		progress->stage = FAULT_NONE;
		send_event(fault, sink, PANEL_EVENT_RECOVERED, "the panel works again");
	}
}

/* Only time with the lamp lit shows that it works. Returns when all retries are available again. */
static int64_t count_healthy_time(struct fault_progress *progress, bool healthy, int64_t now_us)
{
	if (healthy && progress->retries > 0) {
		progress->healthy_since_us = MIN(progress->healthy_since_us, now_us);
	} else if (progress->healthy_since_us != NEVER) {
		progress->healthy_us += now_us - progress->healthy_since_us;
		progress->healthy_since_us = NEVER;
	}
	if (progress->healthy_since_us == NEVER)
		return NEVER;

	const int64_t due_us = progress->healthy_since_us + BACKOFF_RESET_US - progress->healthy_us;
	if (now_us < due_us)
		return due_us;
	progress->retries = 0;
	return NEVER;
}

int64_t fault_update(struct fault *fault, const struct fault_config *config,
		     const struct fault_inputs *inputs, const struct event_sink *sink,
		     int64_t now_us)
{
	struct fault_progress *progress = &fault->progress;
	const int64_t pin_us = check_pin(fault, config, inputs, sink, now_us);

	advance(fault, config, inputs, sink, now_us);

	const int64_t healthy_us = count_healthy_time(
		progress, progress->stage == FAULT_NONE && fault->pin_was_good, now_us);
	return progress->stage == FAULT_WAITING || ends_by_itself(progress)
		       ? progress->retry_us
		       : MIN(pin_us, healthy_us);
}

void fault_write_worked(struct fault *fault)
{
	fault->failed_writes = 0;
}

void fault_write_failed(struct fault *fault, const struct fault_config *config,
			enum fault_cause cause, const struct error *message, bool rise,
			const struct event_sink *sink, int64_t now_us)
{
	const bool stuck = ++fault->failed_writes >= WRITE_FAILURES_TO_LATCH;

	if (!forces_off(&fault->progress))
		fault_trip(fault, config, cause, message, sink, now_us);
	if (stuck && fault->progress.stage != FAULT_LATCHED) {
		/* A video fault clears itself, so it must not replace another. */
		if (cause != CAUSE_VIDEO || fault->progress.cause == CAUSE_VIDEO) {
			fault->progress.cause = cause;
			fault->message = *message;
		}
		latch(fault, sink, now_us);
	}
	/* After a rise that failed, the power-down starts at once. */
	if (!rise || fault->failed_writes > 1)
		fault->next_write_us = now_us + (stuck ? WRITE_RETRY_LATCHED_US : WRITE_RETRY_US);
}

void fault_clear(struct fault *fault, const struct fault_config *config,
		 const struct event_sink *sink)
{
	struct fault_progress *progress = &fault->progress;
	const bool was_final = is_final(progress, config);

	progress->retries = 0;
	progress->cleared = true;
	if (progress->stage == FAULT_LATCHED)
		progress->stage = FAULT_NONE;
	if (!was_final)
		return;
	fault->failed_writes = 0;
	fault->next_write_us = 0;
	send_event(fault, sink, PANEL_EVENT_CLEARED, "the fault was cleared");
}

struct fault_status fault_status(const struct fault *fault, const struct fault_config *config)
{
	const struct fault_progress *progress = &fault->progress;

	return (struct fault_status){
		.stage = progress->stage,
		.cause = progress->cause,
		.message = fault->message.text,
		.retries = progress->retries,
		.forces_off = forces_off(progress),
		.final = is_final(progress, config),
		.pin_was_good = fault->pin_was_good,
		.write_is_stuck = fault->failed_writes >= WRITE_FAILURES_TO_LATCH,
		.next_write_us = fault->next_write_us,
	};
}
