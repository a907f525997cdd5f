#include "daemon/mqtt/session.h"

#include <errno.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "lib/base/text.h"
#include "lib/mqtt/dial.h"

#define QOS 1
#define MAX_IN_FLIGHT 8U
#define GREETING_US (10 * SECOND)
#define GOODBYE_US SECOND

struct session {
	struct dial dial; /* first, so that the client's user data is the session too */
	struct shared *shared;
	const struct session_order *order;
	bool up, leaving;
	int refusal; /* the broker's reason code, or 0 */

	/* libmosquitto would queue without limit, so it gets only what the broker keeps up with. */
	struct flight {
		int id;
		struct message *message;
	} flights[MAX_IN_FLIGHT];
	unsigned flight_count;
};

static bool is_wanted(const struct shared *shared, const struct session_order *order)
{
	return !shared->closing && shared->plan_number == order->plan_number;
}

bool session_is_wanted(struct shared *shared, const struct session_order *order)
{
	pthread_mutex_lock(&shared->lock);
	const bool wanted = is_wanted(shared, order);
	pthread_mutex_unlock(&shared->lock);
	return wanted;
}

void session_report(struct shared *shared, const struct session_order *order, const char *reason)
{
	pthread_mutex_lock(&shared->lock);
	if (is_wanted(shared, order)) {
		shared->up = !reason;
		error_set(&shared->reason, 0, "%s", reason ? reason : "");
		shared->report_number++;
		queue_clear(&shared->outbox);
		eventfd_write(shared->to_loop, 1);
	}
	pthread_mutex_unlock(&shared->lock);
}

static void on_connect(struct mosquitto *client, void *data, int reason, int flags,
		       const mosquitto_property *properties)
{
	struct session *session = data;
	const struct link_plan *plan = &session->order->plan;

	session->refusal = reason;
	if (reason != 0)
		return;
	/* The broker takes packets in order, so "online" cannot overtake these. */
	for (unsigned i = 0; i < plan->filter_count; i++)
		mosquitto_subscribe(client, NULL, plan->filters[i], QOS);
	dial_done(&session->dial);
	session->up = true;
	session_report(session->shared, session->order, NULL);
}

static void on_subscribe(struct mosquitto *client, void *data, int id, int count,
			 const int *granted)
{
	if (count > 0 && granted[0] > QOS)
		log_print(LOG_WARNING, "the broker refused a subscription, so some commands will "
				       "not arrive; check its ACL");
}

static void on_disconnect(struct mosquitto *client, void *data, int reason,
			  const mosquitto_property *properties)
{
	struct session *session = data;

	if (reason >= MQTT_RC_UNSPECIFIED)
		session->refusal = reason;
}

static void on_message(struct mosquitto *client, void *data,
		       const struct mosquitto_message *received,
		       const mosquitto_property *properties)
{
	const struct session *session = data;
	struct shared *shared = session->shared;
	struct message message = dial_message(received);
	char *topic = NULL;
	void *correlation = NULL;

	mosquitto_property_read_string(properties, MQTT_PROP_RESPONSE_TOPIC, &topic, false);
	mosquitto_property_read_binary(properties, MQTT_PROP_CORRELATION_DATA, &correlation,
				       &message.answer.correlation_size, false);
	message.answer.topic = topic;
	message.answer.correlation = correlation;

	struct message *copy = session->leaving ? NULL : message_copy(&message);
	free(topic);
	free(correlation);
	if (!copy)
		return;
	pthread_mutex_lock(&shared->lock);
	queue_push(&shared->inbox, copy);
	pthread_mutex_unlock(&shared->lock);
	eventfd_write(shared->to_loop, 1);
}

static void on_acknowledge(struct mosquitto *client, void *data, int id)
{
	struct session *session = data;

	for (struct flight *flight = session->flights;
	     flight < session->flights + session->flight_count; flight++) {
		if (flight->id == id) {
			free(flight->message);
			*flight = session->flights[--session->flight_count];
			return;
		}
	}
}

/* A retained topic has one message under way at a time: that is what coalesces a flood. */
static bool must_wait(const struct session *session, const struct message *message)
{
	for (unsigned i = 0; i < session->flight_count && message->retained; i++)
		if (strcmp(session->flights[i].message->topic, message->topic) == 0)
			return true;
	return false;
}

static struct message *next_to_send(const struct session *session)
{
	struct shared *shared = session->shared;
	struct message *message = NULL;

	pthread_mutex_lock(&shared->lock);
	if (session->flight_count < MAX_IN_FLIGHT && shared->outbox.first &&
	    !must_wait(session, shared->outbox.first))
		message = queue_take(&shared->outbox, &shared->outbox.first);
	pthread_mutex_unlock(&shared->lock);
	return message;
}

/* Takes the message. */
static void publish(struct session *session, struct message *message)
{
	struct flight *flight = &session->flights[session->flight_count];
	mosquitto_property *properties = NULL;

	if (!message)
		return;
	if (message->answer.correlation && session->order->version5)
		mosquitto_property_add_binary(&properties, MQTT_PROP_CORRELATION_DATA,
					      message->answer.correlation,
					      message->answer.correlation_size);

	int r = mosquitto_publish_v5(session->dial.client, &flight->id, message->topic,
				     (int)message->size, message->payload, QOS, message->retained,
				     properties);
	if (r == MOSQ_ERR_SUCCESS) {
		flight->message = message;
		session->flight_count++;
	} else {
		free(message);
	}
	mosquitto_property_free_all(&properties);
}

static bool inbox_is_full(struct shared *shared)
{
	pthread_mutex_lock(&shared->lock);
	const bool full = shared->inbox.count >= INBOX_LIMIT;
	pthread_mutex_unlock(&shared->lock);
	return full;
}

/* Waits for the socket or the event loop, and serves the socket. Returns libmosquitto's code. */
static int turn(struct session *session, int64_t timeout_us)
{
	struct mosquitto *client = session->dial.client;
	struct pollfd fds[] = {
		{ .fd = mosquitto_socket(client) },
		{ .fd = session->shared->to_thread, .events = POLLIN },
	};
	eventfd_t count = 0;
	int r = MOSQ_ERR_SUCCESS;

	if (fds[0].fd < 0)
		return MOSQ_ERR_CONN_LOST;
	if (session->leaving || !inbox_is_full(session->shared))
		fds[0].events |= POLLIN;
	/* During a TLS handshake it always wants to write, though only reading gets it further. */
	if (session->up && mosquitto_want_write(client))
		fds[0].events |= POLLOUT;
	poll(fds, ARRAY_SIZE(fds), (int)(MAX(timeout_us, 0) / MILLISECOND) + 1);

	if (fds[1].revents)
		eventfd_read(fds[1].fd, &count);
	errno = 0;
	if (fds[0].revents & ~POLLOUT)
		r = mosquitto_loop_read(client, 1);
	if (r == MOSQ_ERR_SUCCESS && fds[0].revents && mosquitto_want_write(client))
		r = mosquitto_loop_write(client, 1);
	if (r == MOSQ_ERR_SUCCESS && !session->up &&
	    fds[0].revents & (POLLHUP | POLLERR | POLLRDHUP))
		r = MOSQ_ERR_CONN_LOST;
	if (r == MOSQ_ERR_SUCCESS)
		r = mosquitto_loop_misc(client);
	return r == MOSQ_ERR_SUCCESS && mosquitto_socket(client) < 0 ? MOSQ_ERR_KEEPALIVE : r;
}

/* A panel that moves to another topic leaves nothing under the old one. */
static const char *last_word(const struct session *session)
{
	struct shared *shared = session->shared;

	pthread_mutex_lock(&shared->lock);
	const bool moves = strcmp(shared->plan.will_topic, session->order->plan.will_topic) != 0;
	pthread_mutex_unlock(&shared->lock);
	return moves ? "" : DIAL_WILL;
}

/* A clean disconnection suppresses the will, so "offline" is sent by hand, after all else. */
static void say_goodbye(struct session *session)
{
	const char *word = last_word(session);
	const struct message offline = { .topic = session->order->plan.will_topic,
					 .payload = word,
					 .size = strlen(word),
					 .retained = true };
	const int64_t until_us = clock_now() + GOODBYE_US;
	bool sent = false;

	session->leaving = true;
	do {
		for (struct message *message; !sent && (message = next_to_send(session));)
			publish(session, message);
		if (session->flight_count == 0 && sent) {
			mosquitto_disconnect(session->dial.client);
			return;
		}
		if (session->flight_count == 0) {
			publish(session, message_copy(&offline));
			sent = true;
		}
	} while (clock_now() < until_us &&
		 turn(session, until_us - clock_now()) == MOSQ_ERR_SUCCESS);
}

static int converse(struct session *session)
{
	const int64_t greeted_by_us = clock_now() + GREETING_US;
	/* A little over a third, so that the third look finds a ping due. */
	const int64_t idle_us = session->order->plan.mqtt.keepalive_us * 7 / 20;
	int r = MOSQ_ERR_SUCCESS;

	while (r == MOSQ_ERR_SUCCESS && session_is_wanted(session->shared, session->order)) {
		if (!session->up && clock_now() >= greeted_by_us)
			return MOSQ_ERR_KEEPALIVE;
		for (struct message *message; session->up && (message = next_to_send(session));)
			publish(session, message);
		r = turn(session, session->up ? idle_us : greeted_by_us - clock_now());
	}
	if (r == MOSQ_ERR_SUCCESS && session->up)
		say_goodbye(session);
	return r;
}

static enum session_end classify(const struct session *session, int code, bool reached)
{
	const bool hung_up = reached && !session->refusal && code != MOSQ_ERR_KEEPALIVE &&
			     code != MOSQ_ERR_TLS && !session->dial.tls_problem.text[0];

	if (code == MOSQ_ERR_SUCCESS)
		return SESSION_LEFT;
	if (session->up)
		return SESSION_LOST;
	if (session->order->version5 &&
	    (hung_up || session->refusal == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION))
		return SESSION_TRY_OLDER;
	return SESSION_FAILED;
}

enum session_end session_run(struct shared *shared, const struct session_order *order,
			     struct error *reason)
{
	struct session session = { .shared = shared, .order = order };
	int r = dial_prepare(&session.dial, &order->plan, order->version5);

	if (r == MOSQ_ERR_SUCCESS) {
		struct mosquitto *client = session.dial.client;

		mosquitto_connect_v5_callback_set(client, on_connect);
		mosquitto_subscribe_callback_set(client, on_subscribe);
		mosquitto_disconnect_v5_callback_set(client, on_disconnect);
		mosquitto_message_v5_callback_set(client, on_message);
		mosquitto_publish_callback_set(client, on_acknowledge);
		r = dial_connect(&session.dial, &order->plan.mqtt, order->version5);
	}

	const bool reached = r == MOSQ_ERR_SUCCESS;
	if (reached)
		r = converse(&session);
	dial_explain(&session.dial, r, session.refusal, reason);
	mosquitto_destroy(session.dial.client);
	for (unsigned i = 0; i < session.flight_count; i++)
		free(session.flights[i].message);
	return classify(&session, r, reached);
}
