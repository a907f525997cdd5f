/*
 * The MQTT client of both programs, built on libmosquitto. It connects once and does not
 * reconnect. Its calls may block, and one thread must make all of them.
 */
#pragma once

#include "lib/model/config.h"
#include "lib/mqtt/failure.h"
#include "lib/mqtt/message.h"

#define MQTT_CLIENT_MAX_PAYLOAD ((size_t)64 * 1024)

/* Called from mqtt_client_connect and mqtt_client_poll. What they get is borrowed. */
struct mqtt_client_handlers {
	/* The payload is NULL if it is over the limit above, and otherwise ends with a NUL. */
	void (*message)(void *data, const struct message *message);
	/* `refusal` is the broker's reason, or NULL. MQTT 3.1.1 reports no refusals. */
	void (*published)(void *data, int id, const char *refusal);
	void (*subscription_refused)(void *data);
	void (*unsubscribed)(void *data); /* may be NULL */
	bool (*is_cancelled)(void *data); /* may be NULL; true ends mqtt_client_connect */
	void *data;
};

/* What the pointers refer to must outlive the client. */
struct mqtt_client_options {
	const struct mqtt_config *config;
	const char *client_id;
	const char *will_topic, *will_payload; /* retained; NULL for no will */
	int64_t accept_timeout_us;             /* from the TCP connection to the broker's CONNACK */
	int64_t tcp_timeout_us; /* 0 for none. It uses SIGALRM: not for use with threads */
	int wake_fd;            /* an eventfd that ends a wait and is then read, or -1 */
	struct mqtt_client_handlers handlers;
};

struct mqtt_client;

bool mqtt_topic_matches(const char *filter, const char *topic);

/* Call these on the main thread, before the first client and after the last. */
void mqtt_library_init(void);
void mqtt_library_cleanup(void);

/*
 * Blocks until the broker has accepted the client. With PROTOCOL_AUTO it tries MQTT 5, and then
 * 3.1.1 if the broker seems to lack that. Fails with -ENOTCONN, -ECANCELED or -ENOMEM.
 */
int mqtt_client_connect(const struct mqtt_client_options *options, struct mqtt_client **client,
			struct error *error);

/* Without mqtt_client_disconnect before it, the broker publishes the will. */
void mqtt_client_free(struct mqtt_client *client);
void mqtt_client_disconnect(struct mqtt_client *client);

/*
 * Waits for the socket or wake_fd, at most until then, and handles the traffic. It returns early
 * to keep the connection alive. Without `receive`, incoming messages stay with the broker.
 * Fails with -ENOTCONN once the connection is lost.
 */
int mqtt_client_poll(struct mqtt_client *client, int64_t until_us, bool receive,
		     struct error *error);

/* These fail with -EIO if the packet cannot be sent. The broker's answer goes to a handler. */
int mqtt_client_subscribe(struct mqtt_client *client, const char *filter, int qos,
			  struct error *error);
/* With MQTT 5, each message then keeps the retain flag that it was published with. */
int mqtt_client_subscribe_as_published(struct mqtt_client *client, const char *filter, int qos,
				       struct error *error);
int mqtt_client_unsubscribe(struct mqtt_client *client, const char *filter, struct error *error);

/* With QoS 1. Returns the id that the `published` handler will get. */
int mqtt_client_publish(struct mqtt_client *client, const struct message *message,
			struct error *error);

/* While it is corked, what is published is collected into full TCP segments. */
void mqtt_client_cork(struct mqtt_client *client, bool corked);
