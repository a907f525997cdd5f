/* Keeps Home Assistant's picture of the device true. */
#include <errno.h>
#include <string.h>

#include "daemon/loop/loop.h"
#include "daemon/mqtt/bridge-parts.h"
#include "lib/base/text.h"
#include "protocol/discovery.h"

/* When Home Assistant starts, a fleet answers over this long. */
#define SPREAD_US (2 * SECOND)

static void send_discovery(struct bridge *bridge, bool only_to_retire)
{
	json_t *message = discovery_describe(bridge_config(bridge));
	struct buffer text = { 0 };

	discovery_remember(bridge->components, message);
	if (discovery_retire(message, bridge->components) > 0 || !only_to_retire) {
		buffer_add_json(&text, message);
		if (!text.failed)
			bridge_send(bridge, bridge->discovery_topic, text.data, true);
	}
	buffer_release(&text);
	json_decref(message);
}

void announcer_announce(struct bridge *bridge)
{
	if (bridge->discovery_topic[0] && bridge->api->mqtt == MQTT_CONNECTED)
		send_discovery(bridge, false);
}

static void status_topic(const struct bridge *bridge, char topic[TOPIC_SIZE])
{
	topic[0] = '\0';
	text_append(topic, TOPIC_SIZE, "%s/status", bridge_config(bridge)->mqtt.discovery_prefix);
}

/* The stored message is read back, since only it tells what an earlier process announced. */
void announcer_plan(struct bridge *bridge, struct connection_plan *plan)
{
	const struct config *config = bridge_config(bridge);
	char topic[TOPIC_SIZE] = "";

	if (config->mqtt.discovery) {
		topic_make_discovery(topic, config->mqtt.discovery_prefix, config->id);
		text_copy(plan->filters[plan->filter_count++], TOPIC_SIZE, topic);
		status_topic(bridge, plan->filters[plan->filter_count++]);
	}
	if (bridge->discovery_topic[0] && strcmp(bridge->discovery_topic, topic) != 0) {
		bridge_send(bridge, bridge->discovery_topic, "", true);
		json_object_clear(bridge->components);
	}
	text_copy(bridge->discovery_topic, sizeof(bridge->discovery_topic), topic);
}

static void take_stored(struct bridge *bridge, const struct message *message)
{
	struct rpc_problem problem;
	json_t *stored = rpc_parse(message->payload, message->size, &problem);

	discovery_remember(bridge->components, stored);
	json_decref(stored);
	send_discovery(bridge, true);
}

bool announcer_receive(struct bridge *bridge, const struct message *message)
{
	char status[TOPIC_SIZE];
	uint64_t due_us = UINT64_MAX;

	if (strcmp(message->topic, bridge->discovery_topic) == 0) {
		if (message->retained && message->payload)
			take_stored(bridge, message);
		return true;
	}
	status_topic(bridge, status);
	if (strcmp(message->topic, status) != 0)
		return false;
	sd_event_source_get_time(bridge->reannounce, &due_us);
	if (!message->retained && message->payload && strcmp(message->payload, "online") == 0 &&
	    due_us == UINT64_MAX)
		timer_arm(bridge->reannounce, clock_now() + random_below(SPREAD_US));
	return true;
}

static int on_reannounce(sd_event_source *source, uint64_t due_us, void *data)
{
	struct bridge *bridge = data;

	timer_arm(source, NEVER);
	announcer_announce(bridge);
	bridge_publish(bridge, "state", bridge->api->status.data, true);
	return 0;
}

int announcer_init(struct bridge *bridge)
{
	bridge->components = json_object();
	return bridge->components ? timer_new(bridge->loop, PRIORITY_NORMAL, on_reannounce, bridge,
					      &bridge->reannounce)
				  : -ENOMEM;
}

void announcer_release(struct bridge *bridge)
{
	sd_event_source_disable_unref(bridge->reannounce);
	json_decref(bridge->components);
}
