/* All that a connection is made from. A change to any of it means a new connection. */
#pragma once

#include "lib/model/config.h"
#include "protocol/topics.h"

/* AWS IoT Core allows no more. */
#define PLAN_MAX_FILTERS 50U

/* Plans are compared byte by byte, so fill a new one with zeros first. */
struct connection_plan {
	struct mqtt_config mqtt; /* with no host, no connection is made */
	char client_id[TOPIC_SIZE];
	char will_topic[TOPIC_SIZE]; /* gets "offline" when the connection ends, for any reason */
	char filters[PLAN_MAX_FILTERS][TOPIC_SIZE];
	unsigned filter_count;
	unsigned command_filter_count; /* they come first */
};
