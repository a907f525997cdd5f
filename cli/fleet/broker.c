#include "cli/fleet/broker.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/clock.h"
#include "lib/base/text.h"
#include "lib/mqtt/client.h"

/* With QoS 1, retained messages could wait in the broker until after broker_sync's answer. */
#define SUBSCRIBE_QOS 0

struct broker {
	const struct fleet *fleet;
	struct mqtt_client *client;
	char client_id[32];
	broker_handler *handler;
	void *data;
	bool synced;
	unsigned unacknowledged;
	struct error problem; /* with a subscription or a publication */
};

static void on_message(void *data, const struct message *message)
{
	const struct broker *broker = data;

	broker->handler(broker->data, message);
}

static void on_published(void *data, int id, const char *refusal)
{
	struct broker *broker = data;

	broker->unacknowledged--;
	if (refusal)
		error_set(&broker->problem, 0, "the broker refused the message (%s); check its ACL",
			  refusal);
}

static void on_subscription_refused(void *data)
{
	struct broker *broker = data;

	error_set(&broker->problem, 0, "the broker refused a subscription; check its ACL");
}

static void on_unsubscribed(void *data)
{
	struct broker *broker = data;

	broker->synced = true;
}

/* Adds the broker's address to the error. */
static int broker_fail(const struct broker *broker, struct error *error)
{
	const struct mqtt_config *mqtt = &broker->fleet->mqtt;

	return error_prefix(error, -ENOTCONN, "%s %s port %u",
			    broker->client ? "lost the broker at" : "no connection to", mqtt->host,
			    mqtt->port);
}

int broker_open(const struct fleet *fleet, broker_handler *handler, void *data,
		struct broker **broker, struct error *error)
{
	struct broker *made = malloc(sizeof(*made));

	*broker = made;
	if (!made)
		return error_set(error, -ENOMEM, "out of memory");
	*made = (struct broker){ .fleet = fleet, .handler = handler, .data = data };
	text_append(made->client_id, sizeof(made->client_id), "panelctl-%08" PRIx64,
		    (uint64_t)random_below(INT32_MAX));

	const struct mqtt_client_options options = {
		.config = &fleet->mqtt,
		.client_id = made->client_id,
		.accept_timeout_us = fleet->timeout_us,
		.tcp_timeout_us = fleet->timeout_us,
		.wake_fd = -1,
		.handlers = { .message = on_message,
			      .published = on_published,
			      .subscription_refused = on_subscription_refused,
			      .unsubscribed = on_unsubscribed,
			      .data = made },
	};
	mqtt_library_init();
	return mqtt_client_connect(&options, &made->client, error) < 0 ? broker_fail(made, error)
								       : 0;
}

void broker_free(struct broker *broker)
{
	if (!broker)
		return;
	if (broker->client)
		mqtt_client_disconnect(broker->client);
	mqtt_client_free(broker->client);
	mqtt_library_cleanup();
	free(broker);
}

void broker_subscribe(struct broker *broker, const char *filter)
{
	mqtt_client_subscribe(broker->client, filter, SUBSCRIBE_QOS, &broker->problem);
}

void broker_publish(struct broker *broker, const char *topic, const char *payload, bool retained)
{
	const struct message message = {
		.topic = topic, .payload = payload, .size = strlen(payload), .retained = retained
	};

	broker->unacknowledged++;
	mqtt_client_publish(broker->client, &message, &broker->problem);
}

void broker_forget_refusal(struct broker *broker)
{
	broker->problem.text[0] = '\0';
}

int broker_poll(struct broker *broker, int64_t until_us, struct error *error)
{
	/* A known problem is reported without a wait. */
	if (mqtt_client_poll(broker->client, broker->problem.text[0] ? 0 : until_us, true, error) <
	    0)
		return broker_fail(broker, error);
	return broker->problem.text[0] ? error_set(error, -EACCES, "%s", broker->problem.text) : 0;
}

/*
 * MQTT does not mark the end of the retained messages. But a broker handles packets in order, and
 * must answer an UNSUBSCRIBE even for an unknown filter. That needs no permission to publish.
 */
int broker_sync(struct broker *broker, struct error *error)
{
	const int64_t until_us = clock_now() + broker->fleet->timeout_us;
	int result = 0;

	broker->synced = false;
	mqtt_client_unsubscribe(broker->client, broker->fleet->mqtt.prefix, &broker->problem);
	while (result == 0 && (!broker->synced || broker->unacknowledged)) {
		if (clock_now() >= until_us) {
			error_set(error, 0, MQTT_NO_ANSWER);
			return broker_fail(broker, error);
		}
		result = broker_poll(broker, until_us, error);
	}
	return result;
}
