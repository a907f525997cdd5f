#include "cli/fleet/orders.h"

#include <stdlib.h>
#include <string.h>

#include "cli/output.h"
#include "protocol/jsonrpc.h"

struct fleet_orders {
	const struct fleet *fleet;
	json_t *by_topic; /* null where there is no order */
};

struct fleet_orders *fleet_orders_new(const struct fleet *fleet)
{
	struct fleet_orders *orders = malloc(sizeof(*orders));

	if (orders)
		*orders = (struct fleet_orders){ fleet, json_object() };
	return orders;
}

void fleet_orders_free(struct fleet_orders *orders)
{
	if (orders)
		json_decref(orders->by_topic);
	free(orders);
}

/* One filter for each topic, since some brokers send no retained message to a wildcard. */
bool fleet_orders_follow(struct fleet_orders *orders, struct broker *broker, enum topic_scope scope,
			 const char *name)
{
	char topic[TOPIC_SIZE];

	topic_make(topic, orders->fleet->mqtt.prefix, scope, name, ORDER_LEAF);
	if (json_object_get(orders->by_topic, topic) ||
	    (scope == SCOPE_GROUP && !fleet_is_level(name)))
		return false;
	json_object_set_new(orders->by_topic, topic, json_null());
	broker_subscribe(broker, topic);
	return true;
}

bool fleet_orders_receive(struct fleet_orders *orders, const struct message *message)
{
	struct rpc_problem ignored;

	if (!json_object_get(orders->by_topic, message->topic))
		return false;

	json_t *order =
		message->payload ? rpc_parse(message->payload, message->size, &ignored) : NULL;

	json_object_set_new(orders->by_topic, message->topic, order ? order : json_null());
	return true;
}

const json_t *fleet_orders_get(const struct fleet_orders *orders, enum topic_scope scope,
			       const char *name)
{
	char topic[TOPIC_SIZE];

	topic_make(topic, orders->fleet->mqtt.prefix, scope, name, ORDER_LEAF);

	const json_t *order = json_object_get(orders->by_topic, topic);
	return order_revision(order) ? order : NULL;
}

static void add_if_behind(json_t *behind, const struct fleet_orders *orders,
			  const json_t *revisions, enum topic_scope scope, const char *name)
{
	const char *revision = order_revision(fleet_orders_get(orders, scope, name));
	char source[ORDER_SOURCE_SIZE];

	order_name_source(source, scope, name);
	if (revision && strcmp(revision, value_text(revisions, source)) != 0)
		json_array_append_new(behind, json_string(source));
}

json_t *fleet_orders_behind(const struct fleet_orders *orders, const json_t *panel,
			    const json_t *revisions)
{
	const json_t *groups = json_object_get(panel, "groups");
	json_t *behind = json_array();

	add_if_behind(behind, orders, revisions, SCOPE_ALL, NULL);
	for (size_t i = 0; i < json_array_size(groups); i++)
		add_if_behind(behind, orders, revisions, SCOPE_GROUP,
			      json_string_value(json_array_get(groups, i)));
	add_if_behind(behind, orders, revisions, SCOPE_PANEL, value_text(panel, "id"));
	return behind;
}
