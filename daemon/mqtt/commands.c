#include "daemon/mqtt/commands.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/rpc/exchange.h"
#include "lib/mqtt/client.h"
#include "protocol/mqtt-command.h"

struct mqtt_commands {
	struct api *api;
	const struct publisher *publisher;
	struct request *requests; /* not yet answered */
	unsigned waiting_calls;
};

/* One JSON-RPC text. */
struct request {
	struct origin origin; /* first, so that on_reply can find the request */
	struct mqtt_commands *commands;
	struct message *message; /* only its response address is kept */
	struct request *next;
};

static void request_free(struct request *request)
{
	struct request **place = &request->commands->requests;

	while (*place != request)
		place = &(*place)->next;
	*place = request->next;
	free(request->message);
	free(request);
}

struct mqtt_commands *mqtt_commands_new(struct api *api, const struct publisher *publisher)
{
	struct mqtt_commands *commands = malloc(sizeof(*commands));

	if (commands)
		*commands = (struct mqtt_commands){ .api = api, .publisher = publisher };
	return commands;
}

void mqtt_commands_free(struct mqtt_commands *commands)
{
	if (!commands)
		return;
	for (struct request *request = commands->requests, *next = NULL; request; request = next) {
		next = request->next;
		exchange_forget(commands->api, &request->origin);
		request_free(request);
	}
	free(commands);
}

static void add_filter(struct connection_plan *plan, enum topic_scope scope, const char *name,
		       const char *leaf)
{
	char filter[TOPIC_SIZE];

	topic_make(filter, plan->mqtt.prefix, scope, name, leaf);
	plan_add_filter(plan, filter);
}

static void add_filters(struct connection_plan *plan, enum topic_scope scope, const char *name)
{
	add_filter(plan, scope, name, "set/#");
	add_filter(plan, scope, name, "rpc");
}

void mqtt_commands_add_filters(const struct mqtt_commands *commands, struct connection_plan *plan)
{
	const struct config *config = api_config(commands->api);

	/* Each topic base takes two filters here and one for its order, and discovery takes up to
	 * three. */
	unsigned needed = 3 * (config->mqtt.group_count + 2) + 3;

	add_filters(plan, SCOPE_PANEL, config->id);
	add_filters(plan, SCOPE_ALL, NULL);
	for (unsigned i = 0; i < config->mqtt.group_count; i++) {
		if (needed <= PLAN_MAX_FILTERS) {
			add_filters(plan, SCOPE_GROUP, config->mqtt.groups[i]);
			continue;
		}
		/* Some ACLs refuse so wide a filter, so it is used only to stay within the limit.
		 */
		add_filter(plan, SCOPE_GROUP, config->mqtt.groups[i], "#");
		needed--;
	}
	plan->command_filter_count = plan->filter_count;
}

static void on_reply(struct origin *origin, struct buffer *reply)
{
	struct request *request = (struct request *)origin;

	if (reply)
		publisher_send_reply(request->commands->publisher, &request->message->response,
				     reply);
	request_free(request);
}

static int receive_rpc(struct mqtt_commands *commands, enum topic_scope scope,
		       const struct message *message, struct error *error)
{
	const struct mqtt_config *mqtt = &api_config(commands->api)->mqtt;
	const char *topic = message->response.topic;

	if (topic && !topic_takes_replies(topic, mqtt->prefix, mqtt->discovery_prefix))
		return error_set(error, -EINVAL,
				 "the response topic has a wildcard, over %d bytes or %d levels, "
				 "or belongs to panels, the broker or discovery; choose another",
				 TOPIC_SIZE - 1, TOPIC_MAX_LEVELS);

	struct request *request = malloc(sizeof(*request));
	struct message *copy =
		message_copy(&(struct message){ .topic = "", .response = message->response });

	if (!request || !copy) {
		free(request);
		free(copy);
		return error_set(error, -ENOMEM, "out of memory");
	}
	*request = (struct request){
		.origin = { .reply = on_reply,
			    .read_only = mqtt->read_only,
			    .to_many = scope != SCOPE_PANEL,
			    .waiting = &commands->waiting_calls },
		.commands = commands,
		.message = copy,
		.next = commands->requests,
	};
	commands->requests = request;
	exchange_start(commands->api, &request->origin, message->payload, message->size);
	return 0;
}

static int receive_set(const struct mqtt_commands *commands, const char *key,
		       const struct message *message, struct error *error)
{
	struct command command;

	if (api_config(commands->api)->mqtt.read_only)
		return method_refuse_read_only(error);

	const int r = command_from_mqtt(&command, key, message->payload, message->size, error);
	return r < 0 ? r : api_command(commands->api, &command.change, error);
}

void mqtt_commands_receive(struct mqtt_commands *commands, const struct message *message)
{
	enum topic_scope scope = SCOPE_PANEL;
	const char *leaf =
		topic_leaf(message->topic, api_config(commands->api)->mqtt.prefix, &scope);
	struct error error;
	int r = 0;

	/* A retained command is out of date, and an empty message only removes a retained one. */
	if (!leaf || message->retained || message->size == 0)
		return;
	if (!message->payload)
		r = error_set(
			&error, -EINVAL,
			"the payload is larger than the limit of %zu bytes; send a smaller one",
			MQTT_CLIENT_MAX_PAYLOAD);
	else if (strcmp(leaf, "rpc") == 0)
		r = receive_rpc(commands, scope, message, &error);
	else if (strcmp(leaf, "set") == 0 || strncmp(leaf, "set/", 4) == 0)
		r = receive_set(commands, leaf[3] ? leaf + 4 : NULL, message, &error);
	if (r < 0) {
		error_prefix(&error, 0, "%.128s", message->topic);
		api_publish_event(commands->api, &(struct panel_event){ PANEL_EVENT_REFUSED,
									"command", error.text });
	}
}
