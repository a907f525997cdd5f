#include "lib/mqtt/client.h"

#include <errno.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/time.h>

#include "lib/base/clock.h"

/* An MQTT 5 broker drops a larger packet. Up to this size, the sender can be told of the limit. */
#define MAX_PACKET_BYTES (UINT32_C(4) * 1024 * 1024)

#define PUBLISH_QOS 1
#define SYSTEM_CA_DIR "/etc/ssl/certs"

struct mqtt_client {
	struct mqtt_client_options options;
	struct mosquitto *mosquitto;
	bool version5;
	int64_t keepalive_us; /* the config's, unless the broker has given its own */
	struct mqtt_failure failure;
};

void mqtt_library_init(void)
{
	mosquitto_lib_init();
}

void mqtt_library_cleanup(void)
{
	mosquitto_lib_cleanup();
}

bool mqtt_topic_matches(const char *filter, const char *topic)
{
	bool matches = false;

	mosquitto_topic_matches_sub(filter, topic, &matches);
	return matches;
}

static void on_log(struct mosquitto *mosquitto, void *data, int level, const char *text)
{
	struct mqtt_client *client = data;
	struct error *problem = &client->failure.tls_problem;

	/* OpenSSL's lines read "error:CODE:LIBRARY:FUNCTION:reason". */
	if (level == MOSQ_LOG_ERR && !problem->text[0])
		error_set(problem, 0, "%s",
			  strstr(text, "OpenSSL") && strchr(text, ':') ? strrchr(text, ':') + 1
								       : text);
}

static void on_connect(struct mosquitto *mosquitto, void *data, int reason, int flags,
		       const mosquitto_property *properties)
{
	struct mqtt_client *client = data;
	uint16_t keepalive_s = 0;

	client->failure.refusal = reason;
	if (reason != 0)
		return;
	mosquitto_property_read_int16(properties, MQTT_PROP_SERVER_KEEP_ALIVE, &keepalive_s, false);
	client->keepalive_us =
		keepalive_s ? keepalive_s * SECOND : client->options.config->keepalive_us;
	mosquitto_log_callback_set(mosquitto, NULL);
	client->failure.tls_problem.text[0] = '\0';
	client->failure.accepted = true;
}

static void on_disconnect(struct mosquitto *mosquitto, void *data, int reason,
			  const mosquitto_property *properties)
{
	struct mqtt_client *client = data;

	if (reason >= MQTT_RC_UNSPECIFIED)
		client->failure.refusal = reason;
}

static const struct mqtt_client_handlers *handlers_of(const struct mqtt_client *client)
{
	return &client->options.handlers;
}

static void on_subscribe(struct mosquitto *mosquitto, void *data, int id, int count,
			 const int *granted)
{
	const struct mqtt_client_handlers *handlers = handlers_of(data);

	if (count > 0 && granted[0] >= MQTT_RC_UNSPECIFIED)
		handlers->subscription_refused(handlers->data);
}

static void on_unsubscribe(struct mosquitto *mosquitto, void *data, int id)
{
	const struct mqtt_client_handlers *handlers = handlers_of(data);

	if (handlers->unsubscribed)
		handlers->unsubscribed(handlers->data);
}

static void on_publish(struct mosquitto *mosquitto, void *data, int id, int reason,
		       const mosquitto_property *properties)
{
	const struct mqtt_client_handlers *handlers = handlers_of(data);

	handlers->published(handlers->data, id,
			    reason >= MQTT_RC_UNSPECIFIED ? mosquitto_reason_string(reason) : NULL);
}

static void on_message(struct mosquitto *mosquitto, void *data,
		       const struct mosquitto_message *received,
		       const mosquitto_property *properties)
{
	const struct mqtt_client_handlers *handlers = handlers_of(data);
	struct message message = { .topic = received->topic,
				   .size = (size_t)received->payloadlen,
				   .retained = received->retain };
	char *topic = NULL;
	void *correlation = NULL;

	/* libmosquitto gives NULL for an empty payload. */
	if (message.size <= MQTT_CLIENT_MAX_PAYLOAD)
		message.payload = message.size ? received->payload : "";
	mosquitto_property_read_string(properties, MQTT_PROP_RESPONSE_TOPIC, &topic, false);
	mosquitto_property_read_binary(properties, MQTT_PROP_CORRELATION_DATA, &correlation,
				       &message.response.correlation_size, false);
	message.response.topic = topic;
	message.response.correlation = correlation;
	handlers->message(handlers->data, &message);
	free(topic);
	free(correlation);
}

/* Without this OpenSSL would ask for the key's passphrase on the terminal. */
static int no_passphrase(char *buffer, int size, int writing, void *data)
{
	buffer[0] = '\0';
	return 0;
}

static const char *or_null(const char *text)
{
	return text[0] ? text : NULL;
}

static int set_up_tls(struct mosquitto *mosquitto, const struct mqtt_config *config)
{
	const bool own_ca = config->ca_file[0];
	int code = MOSQ_ERR_SUCCESS;

	mosquitto_log_callback_set(mosquitto, on_log);
	mosquitto_int_option(mosquitto, MOSQ_OPT_TLS_USE_OS_CERTS, !own_ca);
	if (config->alpn[0])
		mosquitto_string_option(mosquitto, MOSQ_OPT_TLS_ALPN, config->alpn);
	/* libmosquitto takes a client certificate only together with a CA file or folder. */
	if (own_ca || config->cert_file[0])
		code = mosquitto_tls_set(mosquitto, or_null(config->ca_file),
					 own_ca ? NULL : SYSTEM_CA_DIR, or_null(config->cert_file),
					 or_null(config->key_file), no_passphrase);
	return code == MOSQ_ERR_SUCCESS
		       ? mosquitto_tls_insecure_set(mosquitto, !config->verify_name)
		       : MOSQ_ERR_TLS;
}

static int set_up(struct mqtt_client *client)
{
	const struct mqtt_client_options *options = &client->options;
	const struct mqtt_config *config = options->config;
	struct mosquitto *mosquitto = mosquitto_new(options->client_id, true, client);
	int code = MOSQ_ERR_SUCCESS;

	client->mosquitto = mosquitto;
	if (!mosquitto)
		return MOSQ_ERR_NOMEM;
	mosquitto_int_option(mosquitto, MOSQ_OPT_PROTOCOL_VERSION,
			     client->version5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311);
	mosquitto_int_option(mosquitto, MOSQ_OPT_TCP_NODELAY, 1);
	mosquitto_connect_v5_callback_set(mosquitto, on_connect);
	mosquitto_disconnect_v5_callback_set(mosquitto, on_disconnect);
	mosquitto_subscribe_callback_set(mosquitto, on_subscribe);
	mosquitto_unsubscribe_callback_set(mosquitto, on_unsubscribe);
	mosquitto_publish_v5_callback_set(mosquitto, on_publish);
	mosquitto_message_v5_callback_set(mosquitto, on_message);

	if (options->will_topic)
		code = mosquitto_will_set(mosquitto, options->will_topic,
					  (int)strlen(options->will_payload), options->will_payload,
					  PUBLISH_QOS, true);
	if (code == MOSQ_ERR_SUCCESS && config->username[0])
		code = mosquitto_username_pw_set(mosquitto, config->username,
						 or_null(config->password));
	return code == MOSQ_ERR_SUCCESS && config->tls ? set_up_tls(mosquitto, config) : code;
}

/* Call it directly after the libmosquitto function, while errno is unchanged. */
static void record_result(struct mqtt_client *client, int code)
{
	client->failure.code = code;
	client->failure.cause = errno;
}

static void on_alarm(int number)
{
}

/* Interrupts the present system call at each interval. 0 stops that. */
static void set_alarm(int64_t interval_us)
{
	const struct timeval interval = { (time_t)(interval_us / SECOND),
					  (suseconds_t)(interval_us % SECOND) };

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_alarm }, NULL);
	setitimer(ITIMER_REAL, &(struct itimerval){ interval, interval }, NULL);
}

/* libmosquitto's connect has no time limit, so a signal interrupts it, for each address in turn. */
static void open_socket(struct mqtt_client *client)
{
	const struct mqtt_config *config = client->options.config;
	const int64_t timeout_us = client->options.tcp_timeout_us;
	struct mqtt_failure *failure = &client->failure;
	mosquitto_property *properties = NULL;

	if (client->version5)
		mosquitto_property_add_int32(&properties, MQTT_PROP_MAXIMUM_PACKET_SIZE,
					     MAX_PACKET_BYTES);
	if (timeout_us)
		set_alarm(timeout_us);
	record_result(client, mosquitto_connect_bind_v5(
				      client->mosquitto, config->host, (int)config->port,
				      (int)(config->keepalive_us / SECOND), NULL, properties));
	if (timeout_us)
		set_alarm(0);
	mosquitto_property_free_all(&properties);

	if (failure->code == MOSQ_ERR_ERRNO && failure->cause == EINTR)
		failure->code = MOSQ_ERR_KEEPALIVE;
	failure->reached = failure->code == MOSQ_ERR_SUCCESS;
}

/* Returns libmosquitto's code. */
static int poll_socket(struct mqtt_client *client, int64_t timeout_us, bool receive)
{
	struct mosquitto *mosquitto = client->mosquitto;
	struct pollfd fds[] = {
		{ .fd = mosquitto_socket(mosquitto), .events = receive ? POLLIN : 0 },
		{ .fd = client->options.wake_fd, .events = POLLIN },
	};
	eventfd_t count = 0;
	int code = MOSQ_ERR_SUCCESS;

	if (fds[0].fd < 0)
		return MOSQ_ERR_CONN_LOST;
	/* During a TLS handshake libmosquitto always asks to write, but it needs to read. */
	if (client->failure.accepted && mosquitto_want_write(mosquitto))
		fds[0].events |= POLLOUT;
	poll(fds, ARRAY_SIZE(fds), (int)(MAX(timeout_us, 0) / MILLISECOND) + 1);

	if (fds[1].revents)
		eventfd_read(fds[1].fd, &count);
	errno = 0;
	if (fds[0].revents & ~POLLOUT)
		code = mosquitto_loop_read(mosquitto, 1);
	if (code == MOSQ_ERR_SUCCESS && fds[0].revents && mosquitto_want_write(mosquitto))
		code = mosquitto_loop_write(mosquitto, 1);
	if (code == MOSQ_ERR_SUCCESS && !client->failure.accepted &&
	    fds[0].revents & (POLLHUP | POLLERR | POLLRDHUP))
		code = MOSQ_ERR_CONN_LOST;
	if (code == MOSQ_ERR_SUCCESS)
		code = mosquitto_loop_misc(mosquitto);
	return code == MOSQ_ERR_SUCCESS && mosquitto_socket(mosquitto) < 0 ? MOSQ_ERR_KEEPALIVE
									   : code;
}

static int connect_with_version(struct mqtt_client *client, bool version5)
{
	const struct mqtt_client_handlers *handlers = handlers_of(client);
	struct mqtt_failure *failure = &client->failure;

	mosquitto_destroy(client->mosquitto);
	client->version5 = version5;
	*failure = (struct mqtt_failure){ .tls = client->options.config->tls };
	record_result(client, set_up(client));
	if (!failure->code)
		open_socket(client);

	const int64_t until_us = clock_now() + client->options.accept_timeout_us;
	while (!failure->code && !failure->accepted) {
		const int64_t left_us = until_us - clock_now();

		if (handlers->is_cancelled && handlers->is_cancelled(handlers->data))
			return -ECANCELED;
		record_result(client, left_us > 0 ? poll_socket(client, left_us, true)
						  : MOSQ_ERR_KEEPALIVE);
	}
	/* A failure just after the acceptance is reported by mqtt_client_poll. */
	return failure->accepted ? 0 : -ENOTCONN;
}

int mqtt_client_connect(const struct mqtt_client_options *options, struct mqtt_client **client,
			struct error *error)
{
	const enum mqtt_protocol protocol = options->config->protocol;
	struct mqtt_client *made = calloc(1, sizeof(*made));

	if (!made)
		return error_set(error, -ENOMEM, "out of memory");
	made->options = *options;

	int r = connect_with_version(made, protocol != PROTOCOL_311);
	if (r == -ENOTCONN && protocol == PROTOCOL_AUTO &&
	    mqtt_failure_suggests_311(&made->failure))
		r = connect_with_version(made, false);
	if (r == 0) {
		*client = made;
		return 0;
	}
	if (r == -ECANCELED)
		error_set(error, r, "connecting was cancelled");
	else
		mqtt_failure_explain(&made->failure, error);
	mqtt_client_free(made);
	return r;
}

void mqtt_client_free(struct mqtt_client *client)
{
	if (client)
		mosquitto_destroy(client->mosquitto);
	free(client);
}

void mqtt_client_disconnect(struct mqtt_client *client)
{
	mosquitto_disconnect(client->mosquitto);
}

int mqtt_client_poll(struct mqtt_client *client, int64_t until_us, bool receive,
		     struct error *error)
{
	/* A little over a third of the keepalive, so that a ping is due after three waits. */
	const int64_t max_wait_us = client->keepalive_us * 7 / 20;
	const int64_t left_us = until_us - clock_now();

	if (!client->failure.code)
		record_result(client, poll_socket(client, MIN(left_us, max_wait_us), receive));
	if (!client->failure.code)
		return 0;
	mqtt_failure_explain(&client->failure, error);
	return -ENOTCONN;
}

static int check_sent(int code, struct error *error)
{
	if (code == MOSQ_ERR_SUCCESS)
		return 0;
	return error_set(error, -EIO, "cannot send to the broker: %s", mosquitto_strerror(code));
}

int mqtt_client_subscribe(struct mqtt_client *client, const char *filter, int qos,
			  struct error *error)
{
	return check_sent(mosquitto_subscribe(client->mosquitto, NULL, filter, qos), error);
}

int mqtt_client_subscribe_as_published(struct mqtt_client *client, const char *filter, int qos,
				       struct error *error)
{
	const int options = client->version5 ? MQTT_SUB_OPT_RETAIN_AS_PUBLISHED : 0;

	return check_sent(
		mosquitto_subscribe_v5(client->mosquitto, NULL, filter, qos, options, NULL), error);
}

int mqtt_client_unsubscribe(struct mqtt_client *client, const char *filter, struct error *error)
{
	return check_sent(mosquitto_unsubscribe(client->mosquitto, NULL, filter), error);
}

void mqtt_client_cork(struct mqtt_client *client, bool corked)
{
	setsockopt(mosquitto_socket(client->mosquitto), IPPROTO_TCP, TCP_CORK, &(int){ corked },
		   sizeof(int));
}

int mqtt_client_publish(struct mqtt_client *client, const struct message *message,
			struct error *error)
{
	const struct response_address *response = &message->response;
	mosquitto_property *properties = NULL;
	int id = 0;

	if (response->correlation && client->version5)
		mosquitto_property_add_binary(&properties, MQTT_PROP_CORRELATION_DATA,
					      response->correlation, response->correlation_size);

	const int r = check_sent(mosquitto_publish_v5(client->mosquitto, &id, message->topic,
						      (int)message->size, message->payload,
						      PUBLISH_QOS, message->retained, properties),
				 error);
	mosquitto_property_free_all(&properties);
	return r < 0 ? r : id;
}
