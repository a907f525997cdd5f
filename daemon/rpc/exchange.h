/* One JSON-RPC text, a request or a batch, from its arrival to its reply. */
#pragma once

#include "daemon/rpc/methods.h"

void exchange_start(struct api *api, struct origin *origin, const char *text, size_t length);

/* The origin is going away, and is not called again. */
void exchange_forget(struct api *api, const struct origin *origin);
