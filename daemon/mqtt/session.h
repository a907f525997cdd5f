/* One attempt to reach the broker, with a client of its own, and the traffic while it lasts. */
#pragma once

#include "daemon/mqtt/shared.h"

enum session_end {
	SESSION_FAILED,    /* it never came up */
	SESSION_TRY_OLDER, /* nor did this, and the broker may not speak MQTT 5 */
	SESSION_LOST,
	SESSION_LEFT, /* the plan changed, or the link is closing */
};

struct session_order {
	struct link_plan plan;
	unsigned plan_number;
	bool version5;
};

enum session_end session_run(struct shared *shared, const struct session_order *order,
			     struct error *reason);

/* Whether the order still holds. */
bool session_is_wanted(struct shared *shared, const struct session_order *order);

/* Tells the event loop that the link is up (no reason) or down. */
void session_report(struct shared *shared, const struct session_order *order, const char *reason);
