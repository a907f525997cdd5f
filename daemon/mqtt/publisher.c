#include "daemon/mqtt/publisher.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

struct publisher {
	const struct api *api;
	struct connection *connection; /* NULL while it is down */
	char base[TOPIC_SIZE];         /* "PREFIX/ID/", as last configured */
};

struct publisher *publisher_new(const struct api *api)
{
	struct publisher *publisher = malloc(sizeof(*publisher));

	if (publisher)
		*publisher = (struct publisher){ .api = api };
	return publisher;
}

void publisher_free(struct publisher *publisher)
{
	free(publisher);
}

void publisher_set_connection(struct publisher *publisher, struct connection *connection)
{
	publisher->connection = connection;
}

bool publisher_is_connected(const struct publisher *publisher)
{
	return publisher->connection != NULL;
}

static void make_topic(const struct publisher *publisher, char topic[TOPIC_SIZE], const char *leaf)
{
	const struct config *config = api_config(publisher->api);

	topic_make(topic, config->mqtt.prefix, SCOPE_PANEL, config->id, leaf);
}

static void send_text(const struct publisher *publisher, const char *topic, const char *payload,
		      bool retained)
{
	if (publisher->connection)
		connection_publish(publisher->connection,
				   &(struct message){ .topic = topic,
						      .payload = payload,
						      .size = strlen(payload),
						      .retained = retained });
}

static void send_to_leaf(const struct publisher *publisher, const char *leaf, const char *payload,
			 bool retained)
{
	char topic[TOPIC_SIZE];

	make_topic(publisher, topic, leaf);
	send_text(publisher, topic, payload, retained);
}

void publisher_send_state(const struct publisher *publisher, const char *status)
{
	send_to_leaf(publisher, "state", status, true);
}

void publisher_send_event(const struct publisher *publisher, const char *event)
{
	send_to_leaf(publisher, "event", event, false);
}

void publisher_send_info(const struct publisher *publisher)
{
	send_to_leaf(publisher, "info", api_info(publisher->api), true);
}

void publisher_send_online(const struct publisher *publisher)
{
	send_to_leaf(publisher, "availability", "online", true);
}

void publisher_send_reply(const struct publisher *publisher,
			  const struct response_address *response, const struct buffer *reply)
{
	char topic[TOPIC_SIZE];

	make_topic(publisher, topic, "rpc/reply");
	if (publisher->connection)
		connection_publish(
			publisher->connection,
			&(struct message){ .topic = response->topic ? response->topic : topic,
					   .payload = reply->data,
					   .size = reply->length,
					   .response = *response });
}

void publisher_send_retained(const struct publisher *publisher, const char *topic,
			     const char *payload)
{
	send_text(publisher, topic, payload, true);
}

/* Messages that stay retained under a former id would look like a panel that is unreachable. */
void publisher_configure(struct publisher *publisher)
{
	static const char *const leaves[] = { "state", "info" };
	char base[TOPIC_SIZE];

	make_topic(publisher, base, "");

	const bool changed = publisher->base[0] && strcmp(base, publisher->base) != 0;
	for (size_t i = 0; changed && i < ARRAY_SIZE(leaves); i++) {
		char topic[TOPIC_SIZE] = "";

		text_append(topic, sizeof(topic), "%s%s", publisher->base, leaves[i]);
		publisher_send_retained(publisher, topic, "");
	}
	text_copy(publisher->base, sizeof(publisher->base), base);
}
