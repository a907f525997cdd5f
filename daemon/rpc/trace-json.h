/* The trace as JSON, written straight to text: thousands of objects would delay the event loop. */
#pragma once

#include "daemon/driver/driver.h"
#include "protocol/buffer.h"

/* This takes long, so it pauses to make the edges that come due. */
void trace_to_json(struct driver *driver, struct buffer *out);
