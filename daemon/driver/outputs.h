/* Writes an output, and confirms it by reading it back where the hardware allows that. */
#pragma once

#include "daemon/hw/hw.h"
#include "daemon/panel/event.h"

/* What is known of the outputs beyond what they read. A successor needs it. */
struct output_record {
	signal_set written;   /* high as last written, or as about to be written */
	signal_set confirmed; /* they have read a high pin, so their read-back works */
	signal_set blind; /* they have read a low pin after a write of high, and never a high one */
	signal_set pending; /* a switch of the video has begun, and has not been confirmed */
};

/* Called before each write that changes the record, so it must be fast. */
typedef void output_record_handler(void *data, const struct output_record *record);

struct outputs_setup {
	const struct config *config;
	struct hw *hw;
	struct event_sink sink;
	output_record_handler *store_record;
	void *data;
};

/* Only outputs.c uses the members. */
struct outputs {
	struct outputs_setup setup;
	struct output_record record;
};

void outputs_init(struct outputs *outputs, const struct outputs_setup *setup,
		  const struct output_record *record);

struct write_result {
	int code;          /* 0, HW_WRITE_PENDING or a negative errno */
	const char *cause; /* of a failure */
	bool moved;        /* it failed, but the line may have changed all the same */
};

struct write_result outputs_write(struct outputs *outputs, unsigned signal, uint32_t value);

/* When a write has ended that was pending. */
void outputs_end_write(struct outputs *outputs);

/* After a write that failed: the level that the line now counts as having. */
void outputs_assume(struct outputs *outputs, unsigned signal, bool high);

const struct output_record *outputs_record(const struct outputs *outputs);

/* The outputs whose level paneld can only ask for, and not confirm. */
signal_set outputs_unconfirmed(const struct outputs *outputs);
