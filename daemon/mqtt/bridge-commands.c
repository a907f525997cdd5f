/* Commands and JSON-RPC that arrive over MQTT. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/mqtt/bridge-parts.h"
#include "daemon/rpc/exchange.h"
#include "protocol/mqtt-command.h"

/* The sender of one JSON-RPC text. */
struct remote {
	struct origin origin;
	struct bridge *bridge;
	struct message *request; /* without its payload */
	struct remote *next;
};

static void remote_free(struct remote *remote)
{
	struct remote **link = &remote->bridge->remotes;

	while (*link != remote)
		link = &(*link)->next;
	*link = remote->next;
	free(remote->request);
	free(remote);
}

static void on_reply(struct origin *origin, const struct buffer *reply)
{
	struct remote *remote = (struct remote *)origin;
	const struct config *config = bridge_config(remote->bridge);
	const struct response_address *answer = &remote->request->response;
	char topic[TOPIC_SIZE];

	topic_make(topic, config->mqtt.prefix, SCOPE_PANEL, config->id, "rpc/reply");
	if (reply)
		connection_publish(
			remote->bridge->connection,
			&(struct message){ .topic = answer->topic ? answer->topic : topic,
					   .payload = reply->data,
					   .size = reply->length,
					   .response = *answer });
	remote_free(remote);
}

static int serve_rpc(struct bridge *bridge, const struct message *message, struct error *error)
{
	const struct mqtt_config *mqtt = &bridge_config(bridge)->mqtt;
	const char *answer = message->response.topic;

	if (answer && !topic_takes_replies(answer, mqtt->prefix, mqtt->discovery_prefix))
		return error_set(error, -EINVAL,
				 "the response topic has a wildcard, over %d bytes or %d levels, "
				 "or belongs to panels, the broker or discovery; choose another",
				 TOPIC_SIZE - 1, TOPIC_MAX_LEVELS);

	struct remote *remote = malloc(sizeof(*remote));
	struct message *request =
		message_copy(&(struct message){ .topic = "", .response = message->response });

	if (!remote || !request) {
		free(remote);
		free(request);
		return error_set(error, -ENOMEM, "out of memory");
	}
	*remote = (struct remote){
		.origin = { .reply = on_reply,
			    .read_only = mqtt->read_only,
			    .waiting = &bridge->waiting },
		.bridge = bridge,
		.request = request,
		.next = bridge->remotes,
	};
	bridge->remotes = remote;
	exchange_start(bridge->api, &remote->origin, message->payload, message->size);
	return 0;
}

static int obey(const struct bridge *bridge, const char *key, const struct message *message,
		struct error *error)
{
	struct command command;

	if (bridge_config(bridge)->mqtt.read_only)
		return exchange_refuse_read_only(error);

	int r = command_from_mqtt(&command, key, message->payload, message->size, error);
	if (r == 0)
		r = api_apply(bridge->api, &command.change, error);
	if (r == 0)
		bridge->api->host.reconcile(bridge->api->host_data);
	return r;
}

void commands_receive(struct bridge *bridge, const struct message *message)
{
	enum topic_scope scope = SCOPE_PANEL;
	const char *leaf = topic_leaf(message->topic, bridge_config(bridge)->mqtt.prefix, &scope);
	struct error error;
	int r = 0;

	/* A stored command is somebody's old wish, and an empty one clears a stored one. */
	if (!leaf || message->retained || message->size == 0)
		return;
	if (!message->payload)
		r = error_set(
			&error, -EINVAL,
			"the payload is larger than the limit of %zu bytes; send a smaller one",
			MQTT_CLIENT_MAX_PAYLOAD);
	else if (strcmp(leaf, "rpc") == 0)
		r = serve_rpc(bridge, message, &error);
	else if (strcmp(leaf, "set") == 0 || strncmp(leaf, "set/", 4) == 0)
		r = obey(bridge, leaf[3] ? leaf + 4 : NULL, message, &error);
	if (r < 0) {
		error_prefix(&error, 0, "%.128s", message->topic);
		api_publish_event(bridge->api, &(struct panel_event){ PANEL_EVENT_REFUSED,
								      "command", error.text });
	}
}

void commands_forget(struct bridge *bridge)
{
	for (struct remote *remote = bridge->remotes, *next = NULL; remote; remote = next) {
		next = remote->next;
		exchange_forget(bridge->api, &remote->origin);
		remote_free(remote);
	}
}
