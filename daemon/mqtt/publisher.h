/* Publishes the panel's messages. While there is no connection, it drops them. */
#pragma once

#include "daemon/mqtt/connection.h"
#include "daemon/rpc/api.h"

struct publisher;

/* Returns NULL when out of memory. */
struct publisher *publisher_new(const struct api *api);
void publisher_free(struct publisher *publisher);

/* Give it the connection when that is up, and NULL when it is down. */
void publisher_set_connection(struct publisher *publisher, struct connection *connection);
bool publisher_is_connected(const struct publisher *publisher);

/* Call it before the connection gets a new plan. It clears the topics of a former id or prefix. */
void publisher_configure(struct publisher *publisher);

/* To the panel's own topics. */
void publisher_send_state(const struct publisher *publisher, const char *status);
void publisher_send_event(const struct publisher *publisher, const char *event);
void publisher_send_info(const struct publisher *publisher);
void publisher_send_online(const struct publisher *publisher);

/* To the response topic, or without one to the panel's rpc/reply. */
void publisher_send_reply(const struct publisher *publisher,
			  const struct response_address *response, const struct buffer *reply);

/* To any topic. An empty payload removes the retained message. */
void publisher_send_retained(const struct publisher *publisher, const char *topic,
			     const char *payload);
