#include "daemon/mqtt/traffic.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/clock.h"
#include "lib/mqtt/client.h"

#define SUBSCRIBE_QOS 1
#define MAX_IN_FLIGHT 8U
#define MAX_REFUSALS 8U
#define ACCEPT_TIMEOUT_US (10 * SECOND)
#define DISCONNECT_TIMEOUT_US SECOND
#define WILL_PAYLOAD "offline"

struct traffic {
	struct mailbox *mailbox;
	const struct connection_plan *plan;
	struct mqtt_client *client;
	bool disconnecting;

	/* Sent and not yet acknowledged. libmosquitto's own queue would grow without limit. */
	struct in_flight {
		int id;
		struct message *message;
	} in_flight[MAX_IN_FLIGHT];
	unsigned in_flight_count;

	/* For each topic whose last message the broker refused: a text that says so. */
	struct queue refusals;
	bool subscription_refused;
};

static void on_message(void *data, const struct message *message)
{
	const struct traffic *traffic = data;

	if (!traffic->disconnecting)
		mailbox_put_incoming(traffic->mailbox, message);
}

static void report_refusals(const struct traffic *traffic)
{
	mailbox_report_refusal(traffic->mailbox,
			       traffic->refusals.first         ? traffic->refusals.first->payload
			       : traffic->subscription_refused ? MQTT_SUBSCRIPTION_REFUSED
							       : "");
}

/* A client chooses the topic of a reply, so a refusal there says nothing about this panel. */
static void note_answer(struct traffic *traffic, const struct message *message, const char *refusal)
{
	struct message **known = &traffic->refusals.first;
	struct error text;

	/* An event or a reply is not sent again, so its refusal ends with any message that passes.
	 */
	while (*known && strcmp((*known)->topic, message->topic) != 0 &&
	       (refusal || (*known)->retained))
		known = &(*known)->next;
	if (message->response.topic || (*known != NULL) == (refusal != NULL))
		return;
	if (*known) {
		free(queue_take(&traffic->refusals, known));
	} else if (traffic->refusals.count < MAX_REFUSALS) {
		error_set(
			&text, 0,
			"the broker refused a message to %.200s (%s); check its ACL and its quotas",
			message->topic, refusal);

		struct message *copy =
			message_copy(&(struct message){ .topic = message->topic,
							.payload = text.text,
							.size = strlen(text.text),
							.retained = message->retained });
		if (copy)
			queue_push(&traffic->refusals, copy);
	}
	report_refusals(traffic);
}

static void on_published(void *data, int id, const char *refusal)
{
	struct traffic *traffic = data;

	for (unsigned i = 0; i < traffic->in_flight_count; i++) {
		if (traffic->in_flight[i].id == id) {
			note_answer(traffic, traffic->in_flight[i].message, refusal);
			free(traffic->in_flight[i].message);
			traffic->in_flight[i] = traffic->in_flight[--traffic->in_flight_count];
			return;
		}
	}
}

static void on_subscription_refused(void *data)
{
	struct traffic *traffic = data;

	traffic->subscription_refused = true;
	report_refusals(traffic);
}

static bool is_cancelled(void *data)
{
	const struct traffic *traffic = data;

	return !mailbox_plan_is_current(traffic->mailbox);
}

/* A retained topic has one message in flight. Later ones replace each other in the mailbox. */
static bool may_send(const void *data, const struct message *message)
{
	const struct traffic *traffic = data;

	for (unsigned i = 0; i < traffic->in_flight_count && message->retained; i++)
		if (strcmp(traffic->in_flight[i].message->topic, message->topic) == 0)
			return false;
	return traffic->in_flight_count < MAX_IN_FLIGHT;
}

/* Takes over the message, which may be NULL. */
static void publish(struct traffic *traffic, struct message *message)
{
	struct error ignored;
	const int id = message ? mqtt_client_publish(traffic->client, message, &ignored) : -ENOMEM;

	if (id < 0)
		free(message);
	else
		traffic->in_flight[traffic->in_flight_count++] = (struct in_flight){ id, message };
}

/* A state and a reply then take one TCP segment, and wake the broker once. */
static void publish_queued(struct traffic *traffic)
{
	struct message *message = mailbox_take_outgoing(traffic->mailbox, may_send, traffic);
	const bool several = message && mailbox_has_outgoing(traffic->mailbox);

	if (several)
		mqtt_client_cork(traffic->client, true);
	for (; message; message = mailbox_take_outgoing(traffic->mailbox, may_send, traffic))
		publish(traffic, message);
	if (several)
		mqtt_client_cork(traffic->client, false);
}

/* After a clean disconnection the broker sends no will, so it is published here, last of all. */
static void disconnect(struct traffic *traffic)
{
	const char *topic = traffic->plan->will_topic;
	/* If the panel's topics change, an empty payload removes the old one. */
	const char *payload = mailbox_has_will_topic(traffic->mailbox, topic) ? WILL_PAYLOAD : "";
	const struct message will = {
		.topic = topic, .payload = payload, .size = strlen(payload), .retained = true
	};
	const int64_t until_us = clock_now() + DISCONNECT_TIMEOUT_US;
	struct error ignored;
	bool will_sent = false;

	traffic->disconnecting = true;
	do {
		if (!will_sent)
			publish_queued(traffic);
		if (traffic->in_flight_count == 0 && will_sent) {
			mqtt_client_disconnect(traffic->client);
			return;
		}
		if (traffic->in_flight_count == 0) {
			publish(traffic, message_copy(&will));
			will_sent = true;
		}
	} while (clock_now() < until_us &&
		 mqtt_client_poll(traffic->client, until_us, true, &ignored) == 0);
}

static enum traffic_end serve(struct traffic *traffic, struct error *reason)
{
	const struct connection_plan *plan = traffic->plan;
	struct mailbox *mailbox = traffic->mailbox;
	const char *filter = plan->filters.data;
	struct error ignored; /* the next poll finds that the connection is lost */

	/* The broker handles packets in order, so it has these before it gets "online". */
	for (unsigned i = 0; i < plan->filter_count; i++, filter += strlen(filter) + 1) {
		if (plan->mqtt.ignore_retained && i < plan->command_filter_count)
			mqtt_client_subscribe_as_published(traffic->client, filter, SUBSCRIBE_QOS,
							   &ignored);
		else
			mqtt_client_subscribe(traffic->client, filter, SUBSCRIBE_QOS, &ignored);
	}
	mailbox_report(mailbox, NULL);

	while (mailbox_plan_is_current(mailbox)) {
		publish_queued(traffic);
		if (mqtt_client_poll(traffic->client, NEVER, !mailbox_inbox_is_full(mailbox),
				     reason) < 0)
			return TRAFFIC_LOST;
	}
	disconnect(traffic);
	return TRAFFIC_STOPPED;
}

enum traffic_end traffic_run(struct mailbox *mailbox, const struct connection_plan *plan,
			     struct error *reason)
{
	struct traffic traffic = { .mailbox = mailbox, .plan = plan };
	const struct mqtt_client_options options = {
		.config = &plan->mqtt,
		.client_id = plan->client_id,
		.will_topic = plan->will_topic,
		.will_payload = WILL_PAYLOAD,
		.accept_timeout_us = ACCEPT_TIMEOUT_US,
		.wake_fd = mailbox_thread_fd(mailbox),
		.handlers = { .message = on_message,
			      .published = on_published,
			      .subscription_refused = on_subscription_refused,
			      .is_cancelled = is_cancelled,
			      .data = &traffic },
	};

	const int r = plan->filters.failed ? error_set(reason, -ENOMEM, "out of memory")
					   : mqtt_client_connect(&options, &traffic.client, reason);
	if (r < 0)
		return r == -ECANCELED ? TRAFFIC_STOPPED : TRAFFIC_NOT_CONNECTED;

	const enum traffic_end end = serve(&traffic, reason);
	mqtt_client_free(traffic.client);
	for (unsigned i = 0; i < traffic.in_flight_count; i++)
		free(traffic.in_flight[i].message);
	queue_clear(&traffic.refusals);
	return end;
}
