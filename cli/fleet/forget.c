/* panelctl fleet forget: removes the retained messages of a retired panel. */
#include <errno.h>
#include <string.h>

#include "cli/fleet/actions.h"
#include "cli/fleet/broker.h"
#include "cli/output.h"

/* Availability goes last, so that a panel that is half removed is still listed. */
enum kept {
	KEPT_DISCOVERY,
	KEPT_INFO,
	KEPT_STATE,
	KEPT_AVAILABILITY,
	KEPT_COUNT,
};

struct remains {
	struct fleet fleet;
	struct broker *broker;
	char topics[KEPT_COUNT][TOPIC_SIZE];
	bool stored[KEPT_COUNT];
	bool online;
};

static void on_message(void *data, const struct message *message)
{
	struct remains *remains = data;

	for (enum kept kept = 0; kept < KEPT_COUNT; kept++) {
		if (strcmp(message->topic, remains->topics[kept]) != 0)
			continue;
		remains->stored[kept] = message->size > 0;
		if (kept == KEPT_AVAILABILITY)
			remains->online =
				message->payload && strcmp(message->payload, "online") == 0;
	}
}

static int remains_find(struct remains *remains, struct error *error)
{
	static const char *const leaves[KEPT_COUNT] = {
		[KEPT_INFO] = "info", [KEPT_STATE] = "state", [KEPT_AVAILABILITY] = "availability"
	};
	const struct fleet *fleet = &remains->fleet;

	for (enum kept kept = 0; kept < KEPT_COUNT; kept++) {
		char *topic = remains->topics[kept];

		if (leaves[kept])
			topic_make(topic, fleet->mqtt.prefix, SCOPE_PANEL, fleet->name,
				   leaves[kept]);
		else
			topic_make_discovery(topic, fleet->mqtt.discovery_prefix, fleet->name);
		broker_subscribe(remains->broker, topic);
	}

	const int result = broker_sync(remains->broker, error);
	if (result == 0 && remains->online)
		return error_set(error, -EBUSY, "%s is online; stop its paneld first", fleet->name);
	/* Discovery alone may be a live panel's under another prefix, or another maker's device. */
	if (result == 0 && !remains->stored[KEPT_AVAILABILITY] && !remains->stored[KEPT_INFO] &&
	    !remains->stored[KEPT_STATE])
		return error_set(
			error, -ENOENT,
			"the broker keeps no panel %s; see panelctl fleet list, and check --prefix",
			fleet->name);
	return result;
}

/* MQTT 3.1.1 acknowledges even what the ACL denies, so the proof is the message coming back. */
static int remains_remove(struct remains *remains, enum kept kept, struct error *error)
{
	broker_publish(remains->broker, remains->topics[kept], "", true);

	const int result = broker_sync(remains->broker, error);
	if (result == 0 && remains->stored[kept])
		return error_set(error, -EACCES, "the broker did not remove %s; check its ACL",
				 remains->topics[kept]);
	return result;
}

static int remains_clear(struct remains *remains, struct error *error)
{
	json_t *removed = json_array();
	int result = 0;

	for (enum kept kept = 0; result == 0 && kept < KEPT_COUNT; kept++) {
		if (!remains->stored[kept])
			continue;
		result = remains_remove(remains, kept, error);
		if (result == 0 && !remains->fleet.json)
			output_line("removed %s", remains->topics[kept]);
		json_array_append_new(removed, json_string(remains->topics[kept]));
	}
	if (result == 0 && remains->fleet.json)
		output_json(removed);
	json_decref(removed);
	return result;
}

int fleet_forget(const struct invocation *invocation, struct client *client, struct error *error)
{
	struct remains remains = { 0 };

	if (!invocation->options[OPTION_ID])
		return error_set(error, -EINVAL, "say which panel to forget: --id ID");

	int result = fleet_parse(&remains.fleet, invocation, error);
	if (result == 0)
		result = broker_open(&remains.fleet, on_message, &remains, &remains.broker, error);
	if (result == 0)
		result = remains_find(&remains, error);
	if (result == 0)
		result = remains_clear(&remains, error);
	broker_free(remains.broker);
	return result;
}
