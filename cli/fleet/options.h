/* The options that all fleet actions share. */
#pragma once

#include "cli/options.h"
#include "lib/model/config.h"
#include "protocol/topics.h"

/* The broker, and which of its panels are selected. */
struct fleet {
	struct mqtt_config mqtt;
	int64_t timeout_us;
	enum topic_scope scope;
	const char *name; /* the group's or the panel's; NULL for all */
	bool json;
};

int fleet_parse(struct fleet *fleet, const struct invocation *invocation, struct error *error);

/* Whether it can be a panel's id. */
bool fleet_is_id(const char *text);

/* Whether it can be one level of a topic, such as a group's name. */
bool fleet_is_level(const char *text);
