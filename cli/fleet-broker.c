#include "cli/fleet-broker.h"

#include <errno.h>
#include <inttypes.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#include "lib/base/clock.h"
#include "lib/base/text.h"
#include "lib/mqtt/dial.h"

/* QoS 1 messages would queue behind acknowledgements, where answers overtake them. */
#define SUBSCRIBE_QOS 0
#define PUBLISH_QOS 1

struct broker {
	struct dial dial; /* first, so that the client's user data is the broker too */
	const struct fleet *fleet;
	broker_handler *handler;
	void *data;
	bool up, synced;
	bool may_be_older; /* it failed as one that lacks MQTT 5 would */
	int refusal;       /* the reason code that ended the connection, or 0 */
	unsigned unacknowledged;
	struct error problem; /* with a subscription or a publication */
};

static void on_connect(struct mosquitto *client, void *data, int reason, int flags,
		       const mosquitto_property *properties)
{
	struct broker *broker = data;

	broker->refusal = reason;
	broker->up = reason == 0;
	if (broker->up)
		dial_done(&broker->dial);
}

static void on_disconnect(struct mosquitto *client, void *data, int reason,
			  const mosquitto_property *properties)
{
	struct broker *broker = data;

	if (reason >= MQTT_RC_UNSPECIFIED)
		broker->refusal = reason;
}

static void on_subscribe(struct mosquitto *client, void *data, int id, int count,
			 const int *granted)
{
	struct broker *broker = data;

	if (count > 0 && granted[0] >= MQTT_RC_UNSPECIFIED)
		error_set(&broker->problem, 0, "the broker refused a subscription; check its ACL");
}

static void on_unsubscribe(struct mosquitto *client, void *data, int id)
{
	struct broker *broker = data;

	broker->synced = true;
}

static void on_acknowledge(struct mosquitto *client, void *data, int id, int reason,
			   const mosquitto_property *properties)
{
	struct broker *broker = data;

	broker->unacknowledged--;
	if (reason >= MQTT_RC_UNSPECIFIED)
		error_set(&broker->problem, 0, "the broker refused the message (%s); check its ACL",
			  mosquitto_reason_string(reason));
}

static void on_message(struct mosquitto *client, void *data,
		       const struct mosquitto_message *received)
{
	const struct broker *broker = data;
	const struct message message = dial_message(received);

	broker->handler(broker->data, &message);
}

static int broker_fail(const struct broker *broker, int code, struct error *error)
{
	const struct mqtt_config *mqtt = &broker->fleet->mqtt;

	dial_explain(&broker->dial, code, broker->refusal, error);
	return error_prefix(error, -ENOTCONN, "%s %s port %u",
			    broker->up ? "lost the broker at" : "no connection to", mqtt->host,
			    mqtt->port);
}

int broker_turn(struct broker *broker, int64_t until_us, struct error *error)
{
	const int64_t left_us = MIN(until_us - clock_now(), SECOND);

	errno = 0;
	const int code =
		mosquitto_loop(broker->dial.client, (int)(MAX(left_us, 0) / MILLISECOND) + 1, 1);
	if (code != MOSQ_ERR_SUCCESS) {
		broker->may_be_older = !broker->up && !broker->dial.tls_problem.text[0] &&
				       (!broker->refusal ||
					broker->refusal == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION);
		return broker_fail(broker, code, error);
	}
	return broker->problem.text[0] ? error_set(error, -EACCES, "%s", broker->problem.text) : 0;
}

static int broker_await(struct broker *broker, const bool *done, struct error *error)
{
	const int64_t until_us = clock_now() + broker->fleet->timeout_us;
	int result = 0;

	while (result == 0 && (!*done || broker->unacknowledged))
		result = clock_now() < until_us ? broker_turn(broker, until_us, error)
						: broker_fail(broker, MOSQ_ERR_KEEPALIVE, error);
	return result;
}

static void on_alarm(int number)
{
}

/* libmosquitto's connect has no time limit, so a signal interrupts it, for each address in turn. */
static int connect_in_time(struct broker *broker, bool version5)
{
	const int64_t timeout_us = broker->fleet->timeout_us;
	const struct timeval limit = { (time_t)(timeout_us / SECOND),
				       (suseconds_t)(timeout_us % SECOND) };

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_alarm }, NULL);
	setitimer(ITIMER_REAL, &(struct itimerval){ limit, limit }, NULL);

	const int code = dial_connect(&broker->dial, &broker->fleet->mqtt, version5);
	const int cause = errno;

	setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL);
	errno = cause;
	return code == MOSQ_ERR_ERRNO && cause == EINTR ? MOSQ_ERR_KEEPALIVE : code;
}

static int broker_connect(struct broker *broker, bool version5, struct error *error)
{
	struct link_plan plan = { .mqtt = broker->fleet->mqtt };

	mosquitto_destroy(broker->dial.client);
	broker->dial = (struct dial){ 0 };
	broker->refusal = 0;
	text_append(plan.client_id, sizeof(plan.client_id), "panelctl-%08" PRIx64,
		    (uint64_t)random_below(INT32_MAX));

	int code = dial_prepare(&broker->dial, &plan, version5);
	if (code == MOSQ_ERR_SUCCESS) {
		struct mosquitto *client = broker->dial.client;

		mosquitto_connect_v5_callback_set(client, on_connect);
		mosquitto_disconnect_v5_callback_set(client, on_disconnect);
		mosquitto_subscribe_callback_set(client, on_subscribe);
		mosquitto_unsubscribe_callback_set(client, on_unsubscribe);
		mosquitto_publish_v5_callback_set(client, on_acknowledge);
		mosquitto_message_callback_set(client, on_message);
		code = connect_in_time(broker, version5);
	}
	return code == MOSQ_ERR_SUCCESS ? broker_await(broker, &broker->up, error)
					: broker_fail(broker, code, error);
}

int broker_open(const struct fleet *fleet, broker_handler *handler, void *data,
		struct broker **broker, struct error *error)
{
	*broker = malloc(sizeof(**broker));
	if (!*broker)
		return error_set(error, -ENOMEM, "out of memory");
	**broker = (struct broker){ .fleet = fleet, .handler = handler, .data = data };
	mosquitto_lib_init();

	const int result = broker_connect(*broker, true, error);
	return (*broker)->may_be_older ? broker_connect(*broker, false, error) : result;
}

void broker_free(struct broker *broker)
{
	if (!broker)
		return;
	if (broker->up)
		mosquitto_disconnect(broker->dial.client);
	mosquitto_destroy(broker->dial.client);
	mosquitto_lib_cleanup();
	free(broker);
}

static void broker_note(struct broker *broker, int code)
{
	if (code != MOSQ_ERR_SUCCESS)
		error_set(&broker->problem, 0, "cannot send to the broker: %s",
			  mosquitto_strerror(code));
}

void broker_subscribe(struct broker *broker, const char *filter)
{
	broker_note(broker, mosquitto_subscribe(broker->dial.client, NULL, filter, SUBSCRIBE_QOS));
}

void broker_publish(struct broker *broker, const char *topic, const char *payload, bool retained)
{
	broker->unacknowledged++;
	broker_note(broker,
		    mosquitto_publish(broker->dial.client, NULL, topic, (int)strlen(payload),
				      payload, PUBLISH_QOS, retained));
}

/*
 * MQTT marks no end of the retained messages. But a broker takes packets in order, and must answer
 * even the end of a subscription that never was; and that needs no right to publish.
 */
int broker_sync(struct broker *broker, struct error *error)
{
	broker->synced = false;
	broker_note(broker,
		    mosquitto_unsubscribe(broker->dial.client, NULL, broker->fleet->mqtt.prefix));
	return broker_await(broker, &broker->synced, error);
}
