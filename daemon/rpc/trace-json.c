#include "daemon/rpc/trace-json.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define SLICE_ENTRIES 64

static void describe_transfer(const struct trace_entry *entry, char *text, size_t size)
{
	snprintf(text, size, "\"%c:%02x:%02x%0*" PRIx32 "%s\"", entry->transfer.read ? 'r' : 'w',
		 entry->transfer.address, entry->transfer.command, 2 * entry->transfer.size,
		 entry->value, entry->transfer.failed ? ":failed" : "");
}

/* Signal names hold nothing that JSON would need escaped. */
static void describe_entry(const struct trace *trace, const struct trace_entry *entry,
			   struct buffer *out)
{
	const struct signal *signal = &trace->signals[entry->signal];
	const bool millionths = signal->kind == SIGNAL_PWM || signal->kind == SIGNAL_ANALOG;
	char value[40];
	char text[128];

	if (signal->kind == SIGNAL_BUS)
		describe_transfer(entry, value, sizeof(value));
	else if (millionths && entry->value % DUTY_FULL)
		snprintf(value, sizeof(value), "%" PRIu32 ".%06" PRIu32, entry->value / DUTY_FULL,
			 entry->value % DUTY_FULL);
	else
		snprintf(value, sizeof(value), "%" PRIu32,
			 millionths ? entry->value / DUTY_FULL : entry->value);
	snprintf(text, sizeof(text), "{\"t_us\":%" PRId64 ",\"signal\":\"%s\",\"value\":%s}",
		 entry->t_us, signal->name, value);
	buffer_add(out, text);
}

static bool is_named_again(const struct trace *trace, unsigned index)
{
	for (unsigned later = index + 1; later < trace->signal_count; later++)
		if (strcmp(trace->signals[later].name, trace->signals[index].name) == 0)
			return true;
	return false;
}

/* The trace may hold signals of an earlier profile, which panel.info no longer lists. */
static void describe_kinds(const struct trace *trace, struct buffer *out)
{
	const char *comma = "";

	for (unsigned i = 0; i < trace->signal_count; i++) {
		char text[64];

		if (is_named_again(trace, i))
			continue;
		snprintf(text, sizeof(text), "%s\"%s\":\"%s\"", comma, trace->signals[i].name,
			 signal_kind_names[trace->signals[i].kind]);
		buffer_add(out, text);
		comma = ",";
	}
}

static void describe_start(const struct trace *trace, struct buffer *out)
{
	const char *comma = "";

	FOR_EACH_BIT(signal, trace->high_at_start) {
		char text[64];

		snprintf(text, sizeof(text), "%s\"%s\"", comma, trace->signals[signal].name);
		buffer_add(out, text);
		comma = ",";
	}
}

/* A pause adds far fewer entries than a slice has, so none is overwritten before it is read. */
void trace_to_json(struct driver *driver, struct buffer *out)
{
	const struct trace *trace = driver_trace(driver);
	const uint64_t end = trace->total, first = end - MIN(end, TRACE_LENGTH);

	buffer_add(out, "{\"events\":[");
	for (uint64_t number = first; number < end && trace_get(trace, number); number++) {
		buffer_add(out, number > first ? "," : "");
		describe_entry(trace, trace_get(trace, number), out);
		if ((number - first) % SLICE_ENTRIES == SLICE_ENTRIES - 1)
			driver_run_if_due(driver);
	}
	buffer_add(out, "],\"signals\":{");
	describe_kinds(trace, out);
	buffer_add(out, "},\"high_at_start\":[");
	describe_start(trace, out);
	buffer_add(out, "]}");
}
