#include "daemon/mqtt/home-assistant.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/loop.h"
#include "lib/base/text.h"
#include "protocol/discovery.h"

/* When Home Assistant starts, each panel announces itself after a random part of this time. */
#define SPREAD_US (2 * SECOND)

struct home_assistant {
	const struct api *api;
	const struct publisher *publisher;
	char discovery_topic[TOPIC_SIZE]; /* empty while discovery is off */
	json_t *components;               /* all that were announced, by any process */
	sd_event_source *announce_timer;
};

static void send_discovery(struct home_assistant *assistant, bool only_for_removals)
{
	json_t *message = discovery_describe(api_config(assistant->api));
	struct buffer text = { 0 };

	discovery_remember(assistant->components, message);
	if (discovery_add_removals(message, assistant->components) > 0 || !only_for_removals) {
		buffer_add_json(&text, message);
		if (!text.failed)
			publisher_send_retained(assistant->publisher, assistant->discovery_topic,
						text.data);
	}
	buffer_release(&text);
	json_decref(message);
}

void home_assistant_announce(struct home_assistant *assistant)
{
	if (assistant->discovery_topic[0] && publisher_is_connected(assistant->publisher))
		send_discovery(assistant, false);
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

	if (config->mqtt.discovery) {
		topic_make_discovery(topic, config->mqtt.discovery_prefix, config->id);
		text_copy(plan->filters[plan->filter_count++], TOPIC_SIZE, topic);
		make_status_topic(assistant, plan->filters[plan->filter_count++]);
	}
	if (assistant->discovery_topic[0] && strcmp(assistant->discovery_topic, topic) != 0) {
		publisher_send_retained(assistant->publisher, assistant->discovery_topic, "");
		json_object_clear(assistant->components);
	}
	text_copy(assistant->discovery_topic, sizeof(assistant->discovery_topic), topic);
}

static void read_retained(struct home_assistant *assistant, const struct message *message)
{
	struct rpc_problem problem;
	json_t *retained = rpc_parse(message->payload, message->size, &problem);

	discovery_remember(assistant->components, retained);
	json_decref(retained);
	send_discovery(assistant, true);
}

bool home_assistant_receive(struct home_assistant *assistant, const struct message *message)
{
	char status_topic[TOPIC_SIZE];
	uint64_t due_us = UINT64_MAX;

	if (strcmp(message->topic, assistant->discovery_topic) == 0) {
		if (message->retained && message->payload)
			read_retained(assistant, message);
		return true;
	}
	make_status_topic(assistant, status_topic);
	if (strcmp(message->topic, status_topic) != 0)
		return false;
	sd_event_source_get_time(assistant->announce_timer, &due_us);
	if (!message->retained && message->payload && strcmp(message->payload, "online") == 0 &&
	    due_us == UINT64_MAX)
		timer_arm(assistant->announce_timer, clock_now() + random_below(SPREAD_US));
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
	free(assistant);
}
