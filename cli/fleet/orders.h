/* The standing orders on the broker, and which panels have not carried them out. */
#pragma once

#include "cli/fleet/broker.h"
#include "protocol/order.h"

struct fleet_orders;

/* Returns NULL when out of memory. The fleet must outlive it. */
struct fleet_orders *fleet_orders_new(const struct fleet *fleet);
void fleet_orders_free(struct fleet_orders *orders);

/* Subscribes to a topic's order, unless it has already. Returns whether it did. */
bool fleet_orders_follow(struct fleet_orders *orders, struct broker *broker, enum topic_scope scope,
			 const char *name);

/* Returns whether the message is an order that it follows. */
bool fleet_orders_receive(struct fleet_orders *orders, const struct message *message);

/* Borrowed; NULL if there is none. */
const json_t *fleet_orders_get(const struct fleet_orders *orders, enum topic_scope scope,
			       const char *name);

/* A new array of the sources whose revision the panel lacks. `revisions` is from its status. */
json_t *fleet_orders_behind(const struct fleet_orders *orders, const json_t *panel,
			    const json_t *revisions);
