#include "daemon/mqtt/home-assistant.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/loop.h"
#include "lib/base/text.h"
#include "lib/mqtt/client.h"
#include "protocol/discovery.h"

/* When Home Assistant starts, each panel announces itself after a random part of this time. */
#define SPREAD_US (2 * SECOND)

struct home_assistant {
	const struct api *api;
	const struct publisher *publisher;
	char discovery_topic[TOPIC_SIZE]; /* empty while discovery is off */
	char entity_filter[TOPIC_SIZE];   /* empty unless each entity has its own message */
	json_t *entity_topics;            /* as keys: those that this process has announced */
	bool echoed;                      /* the broker has sent the announcement back */
	json_t *components;               /* all that were announced, by any process */
	sd_event_source *announce_timer;
};

static void send_json(const struct home_assistant *assistant, const char *topic,
		      const json_t *value)
{
	struct buffer text = { 0 };

	buffer_add_json(&text, value);
	if (!text.failed)
		publisher_send_retained(assistant->publisher, topic, text.data);
	buffer_release(&text);
}

static void send_device(struct home_assistant *assistant, bool only_for_removals)
{
	json_t *message = discovery_describe(api_config(assistant->api));

	discovery_remember(assistant->components, message);
	if (discovery_add_removals(message, assistant->components) > 0 || !only_for_removals)
		send_json(assistant, assistant->discovery_topic, message);
	json_decref(message);
}

/* Takes over `topics`, which may be NULL, and removes the entities that it lacks. */
static void replace_entity_topics(struct home_assistant *assistant, json_t *topics)
{
	const char *topic = NULL;
	json_t *value = NULL;

	json_object_foreach(assistant->entity_topics, topic, value)
		if (!json_object_get(topics, topic))
			publisher_send_retained(assistant->publisher, topic, "");
	json_decref(assistant->entity_topics);
	assistant->entity_topics = topics;
}

static void send_entities(struct home_assistant *assistant)
{
	const struct config *config = api_config(assistant->api);
	json_t *message = discovery_describe(config);
	json_t *topics = json_object();
	const char *name = NULL;
	json_t *component = NULL;

	json_object_foreach(json_object_get(message, "components"), name, component) {
		json_t *entity = discovery_describe_entity(message, component);
		char topic[TOPIC_SIZE];

		topic_make_entity(topic, config->mqtt.discovery_prefix,
				  json_string_value(json_object_get(component, "platform")),
				  config->id, name);
		send_json(assistant, topic, entity);
		json_object_set_new(topics, topic, json_null());
		json_decref(entity);
	}
	replace_entity_topics(assistant, topics);
	json_decref(message);
}

void home_assistant_announce(struct home_assistant *assistant)
{
	assistant->echoed = !assistant->discovery_topic[0];
	if (!assistant->discovery_topic[0] || !publisher_is_connected(assistant->publisher))
		return;
	if (assistant->entity_filter[0])
		send_entities(assistant);
	else
		send_device(assistant, false);
}

bool home_assistant_has_removals(const struct home_assistant *assistant)
{
	json_t *message = discovery_describe(api_config(assistant->api));
	const bool has = assistant->entity_filter[0] ||
			 discovery_add_removals(message, assistant->components) > 0;

	json_decref(message);
	return has;
}

bool home_assistant_is_echoed(const struct home_assistant *assistant)
{
	return assistant->echoed;
}

static void make_status_topic(const struct home_assistant *assistant, char topic[TOPIC_SIZE])
{
	topic[0] = '\0';
	text_append(topic, TOPIC_SIZE, "%s/status",
		    api_config(assistant->api)->mqtt.discovery_prefix);
}

/* The retained message is read back, since only it tells what an earlier process announced. */
void home_assistant_configure(struct home_assistant *assistant, struct connection_plan *plan)
{
	const struct config *config = api_config(assistant->api);
	char topic[TOPIC_SIZE] = "";
	char filter[TOPIC_SIZE] = "";
	char status_topic[TOPIC_SIZE] = "";

	if (config->mqtt.discovery) {
		topic_make_discovery(topic, config->mqtt.discovery_prefix, config->id);
		plan_add_filter(plan, topic);
		make_status_topic(assistant, status_topic);
		plan_add_filter(plan, status_topic);
	}
	if (config->mqtt.discovery && config->mqtt.discovery_by_entity) {
		topic_make_entity(filter, config->mqtt.discovery_prefix, "+", config->id, "+");
		plan_add_filter(plan, filter);
	}
	if (strcmp(assistant->entity_filter, filter) != 0)
		replace_entity_topics(assistant, NULL);
	if (assistant->discovery_topic[0] && !assistant->entity_filter[0] &&
	    (filter[0] || strcmp(assistant->discovery_topic, topic) != 0)) {
		publisher_send_retained(assistant->publisher, assistant->discovery_topic, "");
		json_object_clear(assistant->components);
	}
	text_copy(assistant->discovery_topic, sizeof(assistant->discovery_topic), topic);
	text_copy(assistant->entity_filter, sizeof(assistant->entity_filter), filter);
}

static void announce_soon(const struct home_assistant *assistant)
{
	uint64_t due_us = UINT64_MAX;

	sd_event_source_get_time(assistant->announce_timer, &due_us);
	if (due_us == UINT64_MAX)
		timer_arm(assistant->announce_timer, clock_now() + random_below(SPREAD_US));
}

/* To delete one entity, Home Assistant empties the device's topic, which removes them all. */
static void receive_device(struct home_assistant *assistant, const struct message *message)
{
	struct rpc_problem problem;

	if (assistant->entity_filter[0]) {
		/* The same entities cannot be announced in both ways, so they are sent again. */
		if (message->retained) {
			publisher_send_retained(assistant->publisher, message->topic, "");
			send_entities(assistant);
		}
	} else if (message->size == 0) {
		announce_soon(assistant);
	} else if (!message->retained) {
		assistant->echoed = true;
	} else if (message->payload) {
		json_t *retained = rpc_parse(message->payload, message->size, &problem);

		discovery_remember(assistant->components, retained);
		json_decref(retained);
		send_device(assistant, true);
	}
}

static void receive_entity(struct home_assistant *assistant, const struct message *message)
{
	if (!message->retained)
		assistant->echoed = true;
	else if (assistant->entity_topics &&
		 !json_object_get(assistant->entity_topics, message->topic) && message->payload &&
		 strstr(message->payload, "\"paneld_"))
		publisher_send_retained(assistant->publisher, message->topic, "");
}

bool home_assistant_receive(struct home_assistant *assistant, const struct message *message)
{
	char status_topic[TOPIC_SIZE];
	bool is_entity = false;

	make_status_topic(assistant, status_topic);
	if (assistant->entity_filter[0])
		is_entity = mqtt_topic_matches(assistant->entity_filter, message->topic);
	if (is_entity)
		receive_entity(assistant, message);
	else if (strcmp(message->topic, assistant->discovery_topic) == 0)
		receive_device(assistant, message);
	else if (strcmp(message->topic, status_topic) != 0)
		return false;
	else if (!message->retained && message->payload && strcmp(message->payload, "online") == 0)
		announce_soon(assistant);
	return true;
}

static int on_announce_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct home_assistant *assistant = data;

	timer_arm(source, NEVER);
	home_assistant_announce(assistant);
	publisher_send_state(assistant->publisher, api_status(assistant->api));
	return 0;
}

int home_assistant_new(sd_event *loop, const struct api *api, const struct publisher *publisher,
		       struct home_assistant **assistant)
{
	struct home_assistant *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct home_assistant){ .api = api,
					 .publisher = publisher,
					 .components = json_object() };

	const int r = made->components ? timer_new(loop, PRIORITY_NORMAL, on_announce_timer, made,
						   &made->announce_timer)
				       : -ENOMEM;
	if (r < 0)
		home_assistant_free(made);
	else
		*assistant = made;
	return r;
}

void home_assistant_free(struct home_assistant *assistant)
{
	if (!assistant)
		return;
	sd_event_source_disable_unref(assistant->announce_timer);
	json_decref(assistant->components);
	json_decref(assistant->entity_topics);
	free(assistant);
}
