/* Connects once, and moves messages between the mailbox and the broker while that lasts. */
#pragma once

#include "daemon/mqtt/mailbox.h"

enum traffic_end {
	TRAFFIC_NOT_CONNECTED,
	TRAFFIC_LOST,
	TRAFFIC_STOPPED, /* the plan changed, or the mailbox was closed; there is no reason */
};

/* Blocks, so it is for the connection's thread. */
enum traffic_end traffic_run(struct mailbox *mailbox, const struct connection_plan *plan,
			     struct error *reason);
