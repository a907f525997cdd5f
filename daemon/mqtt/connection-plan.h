/* All that a connection is made from. A change to any of it means a new connection. */
#pragma once

#include "lib/model/config.h"
#include "protocol/buffer.h"
#include "protocol/topics.h"

/* AWS IoT Core allows no more. */
#define PLAN_MAX_FILTERS 50U

/* The members before `filters` are compared byte by byte, so fill a new plan with zeros first. */
struct connection_plan {
	struct mqtt_config mqtt; /* with no host, no connection is made */
	char client_id[TOPIC_SIZE];
	char will_topic[TOPIC_SIZE]; /* gets "offline" when the connection ends, for any reason */
	unsigned filter_count;
	unsigned command_filter_count; /* they come first */
	struct buffer filters;         /* one after the other, each with its NUL */
};

void plan_add_filter(struct connection_plan *plan, const char *filter);
bool plan_equals(const struct connection_plan *a, const struct connection_plan *b);

/* The target is zero, or an earlier plan. Out of memory, its `filters` has failed. */
void plan_copy(struct connection_plan *to, const struct connection_plan *from);
void plan_release(struct connection_plan *plan);
