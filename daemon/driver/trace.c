#include "daemon/driver/trace.h"

#include <string.h>

static uint8_t intern(struct trace *trace, const struct signal *signal)
{
	for (uint8_t i = 0; i < trace->signal_count; i++)
		if (trace->signals[i].kind == signal->kind &&
		    strcmp(trace->signals[i].name, signal->name) == 0)
			return i;
	if (trace->signal_count == TRACE_MAX_SIGNALS)
		trace->total = trace->signal_count = 0;
	trace->signals[trace->signal_count] = *signal;
	return trace->signal_count++;
}

void trace_add(struct trace *trace, const struct signal *signal, struct trace_entry entry)
{
	entry.signal = intern(trace, signal);
	trace->entries[trace->total++ % TRACE_LENGTH] = entry;
}

const struct trace_entry *trace_get(const struct trace *trace, unsigned index)
{
	const uint64_t kept = MIN(trace->total, TRACE_LENGTH);

	return index < kept ? &trace->entries[(trace->total - kept + index) % TRACE_LENGTH] : NULL;
}
