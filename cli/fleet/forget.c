/* panelctl fleet forget: removes the retained messages of a retired panel. */
#include <errno.h>
#include <string.h>

#include "cli/fleet/actions.h"
#include "cli/fleet/orders.h"
#include "cli/output.h"
#include "lib/mqtt/client.h"

/* Availability is removed last, so that a panel that is half removed is still listed. */
enum retained {
	RETAINED_DISCOVERY,
	RETAINED_ORDER,
	RETAINED_INFO,
	RETAINED_STATE,
	RETAINED_AVAILABILITY,
	RETAINED_COUNT,
};

struct removal {
	struct fleet fleet;
	struct broker *broker;
	char topics[RETAINED_COUNT][TOPIC_SIZE];
	bool stored[RETAINED_COUNT];
	char entity_filter[TOPIC_SIZE];
	json_t *entity_topics; /* as keys */
	bool online;
};

static void on_message(void *data, const struct message *message)
{
	struct removal *removal = data;

	if (message->retained && mqtt_topic_matches(removal->entity_filter, message->topic))
		json_object_set_new(removal->entity_topics, message->topic, json_null());
	for (enum retained kind = 0; kind < RETAINED_COUNT; kind++) {
		if (strcmp(message->topic, removal->topics[kind]) != 0)
			continue;
		removal->stored[kind] = message->size > 0;
		if (kind == RETAINED_AVAILABILITY)
			removal->online =
				message->payload && strcmp(message->payload, "online") == 0;
	}
}

static int find_topics(struct removal *removal, struct error *error)
{
	static const char *const leaves[RETAINED_COUNT] = { [RETAINED_ORDER] = ORDER_LEAF,
							    [RETAINED_INFO] = "info",
							    [RETAINED_STATE] = "state",
							    [RETAINED_AVAILABILITY] =
								    "availability" };
	const struct fleet *fleet = &removal->fleet;

	for (enum retained kind = 0; kind < RETAINED_COUNT; kind++) {
		char *topic = removal->topics[kind];

		if (leaves[kind])
			topic_make(topic, fleet->mqtt.prefix, SCOPE_PANEL, fleet->name,
				   leaves[kind]);
		else
			topic_make_discovery(topic, fleet->mqtt.discovery_prefix, fleet->name);
		broker_subscribe(removal->broker, topic);
	}
	topic_make_entity(removal->entity_filter, fleet->mqtt.discovery_prefix, "+", fleet->name,
			  "+");
	broker_subscribe(removal->broker, removal->entity_filter);

	const int result = broker_sync(removal->broker, error);
	if (result == 0 && removal->online)
		return error_set(error, -EBUSY, "%s is online; stop its paneld first", fleet->name);
	/* A discovery message alone may belong to a panel under another prefix, or to another
	 * device. */
	if (result == 0 && !removal->stored[RETAINED_AVAILABILITY] &&
	    !removal->stored[RETAINED_INFO] && !removal->stored[RETAINED_STATE])
		return error_set(error, -ENOENT,
				 "the broker has no retained message of panel %s; see panelctl "
				 "fleet list, and check --prefix",
				 fleet->name);
	return result;
}

/* MQTT 3.1.1 acknowledges even what the ACL denies, so this checks that the removal comes back. */
static int remove_topic(struct removal *removal, enum retained kind, struct error *error)
{
	broker_publish(removal->broker, removal->topics[kind], "", true);

	const int result = broker_sync(removal->broker, error);
	if (result == 0 && removal->stored[kind])
		return error_set(error, -EACCES, "the broker did not remove %s; check its ACL",
				 removal->topics[kind]);
	return result;
}

static int remove_topics(struct removal *removal, struct error *error)
{
	json_t *removed = json_array();
	const char *topic = NULL;
	json_t *value = NULL;
	int result = 0;

	json_object_foreach(removal->entity_topics, topic, value) {
		broker_publish(removal->broker, topic, "", true);
		json_array_append_new(removed, json_string(topic));
	}
	for (enum retained kind = 0; result == 0 && kind < RETAINED_COUNT; kind++) {
		if (!removal->stored[kind])
			continue;
		result = remove_topic(removal, kind, error);
		if (result == 0 && !removal->fleet.json)
			output_line("removed %s", removal->topics[kind]);
		json_array_append_new(removed, json_string(removal->topics[kind]));
	}
	if (result == 0 && removal->fleet.json)
		output_json(removed);
	json_decref(removed);
	return result;
}

int fleet_forget(const struct invocation *invocation, struct rpc_client *client,
		 struct error *error)
{
	struct removal removal = { .online = false };

	if (!invocation->options[OPTION_ID])
		return error_set(error, -EINVAL, "say which panel to forget: --id ID");

	removal.entity_topics = json_object();

	int result = fleet_parse(&removal.fleet, invocation, error);
	if (result == 0)
		result = broker_open(&removal.fleet, on_message, &removal, &removal.broker, error);
	if (result == 0)
		result = find_topics(&removal, error);
	if (result == 0)
		result = remove_topics(&removal, error);
	broker_free(removal.broker);
	json_decref(removal.entity_topics);
	return result;
}
