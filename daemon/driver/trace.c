#include "daemon/driver/trace.h"

#include <string.h>

static uint8_t intern(struct trace *trace, const struct signal *signal)
{
	for (uint8_t i = 0; i < trace->signal_count; i++)
		if (trace->signals[i].kind == signal->kind &&
		    strcmp(trace->signals[i].name, signal->name) == 0)
			return i;
	if (trace->signal_count == TRACE_MAX_SIGNALS)
		trace->high_at_start = trace->total = trace->signal_count = 0;
	trace->signals[trace->signal_count] = *signal;
	return trace->signal_count++;
}

void trace_add(struct trace *trace, const struct signal *signal, struct trace_entry entry)
{
	entry.signal = intern(trace, signal);
	trace->entries[trace->total++ % TRACE_LENGTH] = entry;
	if (trace->total > TRACE_LENGTH)
		trace->high_at_start = 0;
}

void trace_start(struct trace *trace, const struct profile *profile, signal_set high)
{
	if (trace->total > 0)
		return;
	trace->high_at_start = trace->signal_count = 0;
	FOR_EACH_BIT(signal, high)
		trace->high_at_start |= BIT(intern(trace, &profile->signals[signal]));
}

const struct trace_entry *trace_get(const struct trace *trace, unsigned index)
{
	const uint64_t kept = MIN(trace->total, TRACE_LENGTH);

	return index < kept ? &trace->entries[(trace->total - kept + index) % TRACE_LENGTH] : NULL;
}
