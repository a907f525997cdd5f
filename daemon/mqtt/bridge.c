#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/log.h"
#include "daemon/mqtt/bridge-parts.h"
#include "lib/base/text.h"

void bridge_send(const struct bridge *bridge, const char *topic, const char *payload, bool retained)
{
	if (bridge->api->mqtt == MQTT_CONNECTED)
		connection_publish(bridge->connection, &(struct message){ .topic = topic,
									  .payload = payload,
									  .size = strlen(payload),
									  .retained = retained });
}

void bridge_publish(const struct bridge *bridge, const char *leaf, const char *payload,
		    bool retained)
{
	const struct config *config = bridge_config(bridge);
	char topic[TOPIC_SIZE];

	topic_make(topic, config->mqtt.prefix, SCOPE_PANEL, config->id, leaf);
	bridge_send(bridge, topic, payload, retained);
}

static void on_changed(void *data, const char *status)
{
	bridge_publish(data, "state", status, true);
}

static void on_event(void *data, const char *event)
{
	bridge_publish(data, "event", event, false);
}

static void set_state(struct bridge *bridge, enum mqtt_state state, const char *reason)
{
	bridge->api->mqtt = state;
	error_set(&bridge->api->mqtt_error, 0, "%s", reason);
	api_refresh(bridge->api);
}

/* "online" goes last: whoever sees it finds all else in place. */
static void on_up(void *data)
{
	struct bridge *bridge = data;
	const struct mqtt_config *mqtt = &bridge_config(bridge)->mqtt;
	const bool was_up = bridge->api->mqtt == MQTT_CONNECTED;

	if (!bridge->flapping) {
		log_print(LOG_INFO, "MQTT: connected to %s port %u", mqtt->host, mqtt->port);
		bridge->logged.text[0] = '\0';
	}
	set_state(bridge, MQTT_CONNECTED, "");
	if (was_up)
		bridge_publish(bridge, "state", bridge->api->status.data, true);
	bridge_publish(bridge, "info", bridge->api->info.data, true);
	announcer_announce(bridge);
	bridge_publish(bridge, "availability", "online", true);
}

/* A detail in brackets may differ from one attempt to the next. */
static bool is_same_reason(const char *a, const char *b)
{
	return strncmp(a, b, strcspn(b, "(") + 1) == 0;
}

static void on_down(void *data, const char *reason)
{
	struct bridge *bridge = data;
	const struct mqtt_config *mqtt = &bridge_config(bridge)->mqtt;

	set_state(bridge, MQTT_DISCONNECTED, reason);

	const struct error *why = &bridge->api->mqtt_error;
	if (!is_same_reason(bridge->logged.text, why->text))
		log_print(LOG_WARNING, "MQTT: no connection to %s port %u: %s", mqtt->host,
			  mqtt->port, why->text);
	bridge->logged = *why;
	bridge->flapping = strcmp(why->text, MQTT_DUPLICATE_ID) == 0;
}

static void on_message(void *data, const struct message *message)
{
	if (!announcer_receive(data, message))
		commands_receive(data, message);
}

static void add_filters(struct connection_plan *plan, enum topic_scope scope, const char *name)
{
	topic_make(plan->filters[plan->filter_count++], plan->mqtt.prefix, scope, name, "set/#");
	topic_make(plan->filters[plan->filter_count++], plan->mqtt.prefix, scope, name, "rpc");
}

static void make_plan(const struct config *config, struct connection_plan *plan)
{
	memset(plan, 0, sizeof(*plan));
	plan->mqtt = config->mqtt;
	text_append(plan->client_id, sizeof(plan->client_id), "%s-%s", config->mqtt.prefix,
		    config->id);
	topic_make(plan->will_topic, config->mqtt.prefix, SCOPE_PANEL, config->id, "availability");
	add_filters(plan, SCOPE_PANEL, config->id);
	add_filters(plan, SCOPE_ALL, NULL);
	for (unsigned i = 0; i < config->mqtt.group_count; i++)
		add_filters(plan, SCOPE_GROUP, config->mqtt.groups[i]);
}

/* What is retained under a former id would pass for a panel that has gone missing. */
static void move_house(struct bridge *bridge)
{
	static const char *const leaves[] = { "state", "info" };
	const struct config *config = bridge_config(bridge);
	char base[TOPIC_SIZE];

	topic_make(base, config->mqtt.prefix, SCOPE_PANEL, config->id, "");
	for (size_t i = 0;
	     i < ARRAY_SIZE(leaves) && bridge->base[0] && strcmp(base, bridge->base) != 0; i++) {
		char topic[TOPIC_SIZE] = "";

		text_append(topic, sizeof(topic), "%s%s", bridge->base, leaves[i]);
		bridge_send(bridge, topic, "", true);
	}
	text_copy(bridge->base, sizeof(bridge->base), base);
}

int bridge_configure(struct bridge *bridge)
{
	const struct connection_handlers handlers = { on_up, on_down, on_message, bridge };
	const struct config *config = bridge_config(bridge);
	struct connection_plan plan;

	if (!bridge->connection) {
		const int r = config->mqtt.host[0]
				      ? connection_new(bridge->loop, &handlers, &bridge->connection)
				      : 0;

		if (!bridge->connection)
			return r;
	}
	make_plan(config, &plan);
	announcer_plan(bridge, &plan);
	move_house(bridge);
	if (connection_set_plan(bridge->connection, &plan))
		set_state(bridge, config->mqtt.host[0] ? MQTT_CONNECTING : MQTT_DISABLED, "");
	bridge_publish(bridge, "info", bridge->api->info.data, true);
	announcer_announce(bridge);
	return 0;
}

int bridge_new(sd_event *loop, struct api *api, struct bridge **bridge)
{
	struct bridge *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct bridge){ .loop = loop,
				 .api = api,
				 .listener = { on_changed, on_event, made } };
	api_listen(api, &made->listener);
	*bridge = made;
	return announcer_init(made);
}

void bridge_free(struct bridge *bridge)
{
	if (!bridge)
		return;
	api_unlisten(bridge->api, &bridge->listener);
	commands_forget(bridge);
	announcer_release(bridge);
	connection_free(bridge->connection);
	free(bridge);
}
