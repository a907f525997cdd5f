#include "daemon/rpc/trace-json.h"

#include <stdio.h>
#include <string.h>

#define ENTRY_MAX_BYTES 128
#define USUAL_ENTRY_BYTES 56

/* A full trace holds up the event loop, and printf would make that several times as long. */
static char *put_number(char *at, uint64_t number, size_t least_digits)
{
	char digits[24];
	size_t first = sizeof(digits);

	for (; number > 0 || sizeof(digits) - first < least_digits; number /= 10)
		digits[--first] = (char)('0' + number % 10);
	return mempcpy(at, digits + first, sizeof(digits) - first);
}

static char *put_transfer(char *at, const struct trace_entry *entry)
{
	static const char hex[] = "0123456789abcdef";
	const uint8_t head[] = { entry->transfer.address, entry->transfer.command };

	at = stpcpy(at, entry->transfer.read ? "\"r" : "\"w");
	for (size_t i = 0; i < ARRAY_SIZE(head); i++) {
		*at++ = ':';
		*at++ = hex[head[i] >> 4];
		*at++ = hex[head[i] & 15];
	}
	for (size_t digit = 2 * MIN(entry->transfer.size, sizeof(entry->value)); digit-- > 0;)
		*at++ = hex[entry->value >> 4 * digit & 15];
	return stpcpy(at, entry->transfer.failed ? ":failed\"" : "\"");
}

static char *put_value(char *at, const struct signal *signal, const struct trace_entry *entry)
{
	if (signal->kind == SIGNAL_BUS)
		return put_transfer(at, entry);
	if (signal->kind != SIGNAL_PWM && signal->kind != SIGNAL_ANALOG)
		return put_number(at, entry->value, 1);
	at = put_number(at, entry->value / DUTY_FULL, 1);
	if (entry->value % DUTY_FULL == 0)
		return at;
	*at++ = '.';
	return put_number(at, entry->value % DUTY_FULL, 6);
}

/* Signal names hold nothing that JSON would need escaped. */
static void describe_entry(const struct trace *trace, const struct trace_entry *entry, bool first,
			   struct buffer *out)
{
	const struct signal *signal = &trace->signals[entry->signal];
	char *const start = buffer_reserve(out, ENTRY_MAX_BYTES);
	char *at = start;

	if (!start)
		return;
	*at = ',';
	at = put_number(stpcpy(at + !first, "{\"t_us\":"), (uint64_t)entry->t_us, 1);
	at = stpcpy(stpcpy(at, ",\"signal\":\""), signal->name);
	at = put_value(stpcpy(at, "\",\"value\":"), signal, entry);
	*at++ = '}';
	buffer_grow(out, (size_t)(at - start));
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

void trace_to_json(const struct trace *trace, struct buffer *out)
{
	const struct trace_entry *entry = NULL;

	buffer_reserve(out, (size_t)MIN(trace->total, TRACE_LENGTH) * USUAL_ENTRY_BYTES);
	buffer_add(out, "{\"events\":[");
	for (unsigned i = 0; (entry = trace_get(trace, i)); i++)
		describe_entry(trace, entry, i == 0, out);
	buffer_add(out, "],\"signals\":{");
	describe_kinds(trace, out);
	buffer_add(out, "},\"high_at_start\":[");
	describe_start(trace, out);
	buffer_add(out, "]}");
}
