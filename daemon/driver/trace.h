/* The latest edges of outputs and inputs. It is kept across a change of profile. */
#pragma once

#include "lib/model/profile.h"

#define TRACE_LENGTH 4096U
#define TRACE_MAX_SIGNALS 64U

struct trace_entry {
	int64_t t_us;
	uint8_t signal; /* in the trace's own table */
	struct {
		uint8_t address, command;
		unsigned size : 6, read : 1, failed : 1;
	} __attribute__((packed)) transfer;
	uint32_t value; /* a level, a duty, microvolts, or a transfer's data bytes */
};

struct trace {
	uint64_t total; /* how many were ever added */
	struct signal signals[TRACE_MAX_SIGNALS];
	uint8_t signal_count;
	uint64_t high_at_start; /* a bit for each of those that was high before the first entry */
	struct trace_entry entries[TRACE_LENGTH];
};

void trace_add(struct trace *trace, const struct signal *signal, struct trace_entry entry);

/* Notes the levels that were found. It does nothing once the trace has entries. */
void trace_start(struct trace *trace, const struct profile *profile, signal_set high);

/* Counts from the oldest that is kept. Returns NULL past the newest. */
const struct trace_entry *trace_get(const struct trace *trace, unsigned index);
