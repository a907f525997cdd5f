/* Joins the connection, the publisher, the commands and Home Assistant's discovery to the API. */
#include "daemon/mqtt/bridge.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/log.h"
#include "daemon/mqtt/commands.h"
#include "daemon/mqtt/home-assistant.h"
#include "lib/base/text.h"
#include "lib/mqtt/failure.h"

struct bridge {
	sd_event *loop;
	struct api *api;
	struct listener listener;
	struct connection *connection; /* NULL until a config names a host */
	struct publisher *publisher;
	struct mqtt_commands *commands;
	struct home_assistant *assistant;

	struct error logged_reason; /* why the connection was down, as last logged */
	bool duplicate_id;          /* it reconnects often then, which is not logged */
};

static void on_changed(void *data, const char *status)
{
	const struct bridge *bridge = data;

	publisher_send_state(bridge->publisher, status);
}

static void on_event(void *data, const char *event)
{
	const struct bridge *bridge = data;

	publisher_send_event(bridge->publisher, event);
}

/* This changes the status, so a new connection publishes it through on_changed. */
static void set_state(struct bridge *bridge, enum mqtt_state state, const char *reason)
{
	publisher_set_connection(bridge->publisher,
				 state == MQTT_CONNECTED ? bridge->connection : NULL);
	api_set_mqtt_state(bridge->api, state, reason);
}

/* "online" is published last, so that a subscriber that sees it can read all other topics. */
static void on_up(void *data)
{
	struct bridge *bridge = data;
	const struct mqtt_config *mqtt = &api_config(bridge->api)->mqtt;
	const bool was_up = publisher_is_connected(bridge->publisher);

	if (!bridge->duplicate_id) {
		log_print(LOG_INFO, "MQTT: connected to %s port %u", mqtt->host, mqtt->port);
		bridge->logged_reason.text[0] = '\0';
	}
	set_state(bridge, MQTT_CONNECTED, "");
	if (was_up)
		publisher_send_state(bridge->publisher, api_status(bridge->api));
	publisher_send_info(bridge->publisher);
	home_assistant_announce(bridge->assistant);
	publisher_send_online(bridge->publisher);
}

/* A detail in brackets may differ from one attempt to the next. */
static bool is_same_reason(const char *a, const char *b)
{
	return strncmp(a, b, strcspn(b, "(") + 1) == 0;
}

static void on_down(void *data, const char *reason)
{
	struct bridge *bridge = data;
	const struct mqtt_config *mqtt = &api_config(bridge->api)->mqtt;

	set_state(bridge, MQTT_DISCONNECTED, reason);
	if (!is_same_reason(bridge->logged_reason.text, reason))
		log_print(LOG_WARNING, "MQTT: no connection to %s port %u: %s", mqtt->host,
			  mqtt->port, reason);
	error_set(&bridge->logged_reason, 0, "%s", reason);
	bridge->duplicate_id = strcmp(reason, MQTT_DUPLICATE_ID) == 0;
}

static void on_message(void *data, const struct message *message)
{
	const struct bridge *bridge = data;

	if (!home_assistant_receive(bridge->assistant, message))
		mqtt_commands_receive(bridge->commands, message);
}

static void start_plan(const struct config *config, struct connection_plan *plan)
{
	memset(plan, 0, sizeof(*plan));
	plan->mqtt = config->mqtt;
	text_append(plan->client_id, sizeof(plan->client_id), "%s-%s", config->mqtt.prefix,
		    config->id);
	topic_make(plan->will_topic, config->mqtt.prefix, SCOPE_PANEL, config->id, "availability");
}

int bridge_configure(struct bridge *bridge)
{
	const struct connection_handlers handlers = { on_up, on_down, on_message, bridge };
	const struct config *config = api_config(bridge->api);
	struct connection_plan plan;

	if (!bridge->connection && !config->mqtt.host[0])
		return 0;
	if (!bridge->connection) {
		const int r = connection_new(bridge->loop, &handlers, &bridge->connection);

		if (r < 0)
			return r;
	}
	start_plan(config, &plan);
	mqtt_commands_add_filters(bridge->commands, &plan);
	home_assistant_configure(bridge->assistant, &plan);
	publisher_configure(bridge->publisher);
	if (connection_set_plan(bridge->connection, &plan))
		set_state(bridge, config->mqtt.host[0] ? MQTT_CONNECTING : MQTT_DISABLED, "");
	publisher_send_info(bridge->publisher);
	home_assistant_announce(bridge->assistant);
	return 0;
}

int bridge_new(sd_event *loop, struct api *api, struct bridge **bridge)
{
	struct bridge *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct bridge){ .loop = loop,
				 .api = api,
				 .listener = { on_changed, on_event, made },
				 .publisher = publisher_new(api) };
	api_listen(api, &made->listener);
	made->commands = mqtt_commands_new(api, made->publisher);

	const int r = made->publisher && made->commands
			      ? home_assistant_new(loop, api, made->publisher, &made->assistant)
			      : -ENOMEM;
	if (r < 0)
		bridge_free(made);
	else
		*bridge = made;
	return r;
}

void bridge_free(struct bridge *bridge)
{
	if (!bridge)
		return;
	api_unlisten(bridge->api, &bridge->listener);
	mqtt_commands_free(bridge->commands);
	home_assistant_free(bridge->assistant);
	publisher_free(bridge->publisher);
	connection_free(bridge->connection);
	free(bridge);
}
