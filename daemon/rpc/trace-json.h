/* The trace as JSON, written straight to text: thousands of objects would delay the event loop. */
#pragma once

#include "daemon/driver/trace.h"
#include "protocol/buffer.h"

void trace_to_json(const struct trace *trace, struct buffer *out);
