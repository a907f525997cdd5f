/* One JSON-RPC text, a request or a batch, from its arrival to its reply. */
#pragma once

#include "daemon/rpc/api.h"

/* Whoever sent it. */
struct origin {
	/* Called once for each text, at once or later; the reply is NULL if none is due. */
	void (*reply)(struct origin *origin, const struct buffer *reply);
	bool can_subscribe;
	bool read_only;
	bool to_many;      /* it was sent to a group, or to all panels */
	unsigned *waiting; /* counts the calls not yet answered on its connection */

	bool subscribed;
};

void exchange_start(struct api *api, struct origin *origin, const char *text, size_t length);

/* The origin is going away, and is not called again. */
void exchange_forget(struct api *api, const struct origin *origin);

int exchange_refuse_read_only(struct error *error);
