#include "lib/mqtt/dial.h"

#include <errno.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <string.h>

/* An MQTT 5 broker drops what is larger; up to here the sender is told that it was too large. */
#define MAX_PACKET_BYTES (UINT32_C(4) * 1024 * 1024)

#define SYSTEM_AUTHORITIES "/etc/ssl/certs"

static void on_log(struct mosquitto *client, void *data, int level, const char *text)
{
	struct dial *dial = data;

	/* OpenSSL's lines read "error:CODE:LIBRARY:FUNCTION:reason". */
	if (level == MOSQ_LOG_ERR && !dial->tls_problem.text[0])
		error_set(&dial->tls_problem, 0, "%s",
			  strstr(text, "OpenSSL") && strchr(text, ':') ? strrchr(text, ':') + 1
								       : text);
}

/* Without this OpenSSL would ask the terminal. */
static int no_passphrase(char *buffer, int size, int writing, void *data)
{
	buffer[0] = '\0';
	return 0;
}

static const char *or_null(const char *text)
{
	return text[0] ? text : NULL;
}

static int prepare_tls(struct mosquitto *client, const struct mqtt_config *mqtt)
{
	const bool own_authority = mqtt->ca_file[0];
	int r = MOSQ_ERR_SUCCESS;

	mosquitto_log_callback_set(client, on_log);
	mosquitto_int_option(client, MOSQ_OPT_TLS_USE_OS_CERTS, !own_authority);
	/* A client certificate can be given only beside some authority. */
	if (own_authority || mqtt->cert_file[0])
		r = mosquitto_tls_set(
			client, or_null(mqtt->ca_file), own_authority ? NULL : SYSTEM_AUTHORITIES,
			or_null(mqtt->cert_file), or_null(mqtt->key_file), no_passphrase);
	return r == MOSQ_ERR_SUCCESS ? mosquitto_tls_insecure_set(client, !mqtt->verify_name)
				     : MOSQ_ERR_TLS;
}

void dial_done(struct dial *dial)
{
	mosquitto_log_callback_set(dial->client, NULL);
	dial->tls_problem.text[0] = '\0';
	dial->accepted = true;
}

int dial_prepare(struct dial *dial, const struct link_plan *plan, bool version5)
{
	const struct mqtt_config *mqtt = &plan->mqtt;

	dial->tls = mqtt->tls;
	dial->client = mosquitto_new(plan->client_id, true, dial);
	if (!dial->client)
		return MOSQ_ERR_NOMEM;
	mosquitto_int_option(dial->client, MOSQ_OPT_PROTOCOL_VERSION,
			     version5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311);
	mosquitto_int_option(dial->client, MOSQ_OPT_TCP_NODELAY, 1);

	int r = MOSQ_ERR_SUCCESS;
	if (plan->will_topic[0])
		r = mosquitto_will_set(dial->client, plan->will_topic, (int)strlen(DIAL_WILL),
				       DIAL_WILL, 1, true);
	if (r == MOSQ_ERR_SUCCESS && mqtt->username[0])
		r = mosquitto_username_pw_set(dial->client, mqtt->username,
					      or_null(mqtt->password));
	return r == MOSQ_ERR_SUCCESS && mqtt->tls ? prepare_tls(dial->client, mqtt) : r;
}

int dial_connect(struct dial *dial, const struct mqtt_config *mqtt, bool version5)
{
	mosquitto_property *properties = NULL;

	if (version5)
		mosquitto_property_add_int32(&properties, MQTT_PROP_MAXIMUM_PACKET_SIZE,
					     MAX_PACKET_BYTES);

	const int r =
		mosquitto_connect_bind_v5(dial->client, mqtt->host, (int)mqtt->port,
					  (int)(mqtt->keepalive_us / SECOND), NULL, properties);
	const int cause = errno;

	mosquitto_property_free_all(&properties);
	errno = cause;
	return r;
}

static void explain_refusal(int refusal, struct error *reason)
{
	switch (refusal) {
	case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
	case CONNACK_REFUSED_NOT_AUTHORIZED:
	case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
	case MQTT_RC_NOT_AUTHORIZED:
		error_set(reason, 0,
			  "not authorised; check username and password, and the broker's ACL");
		break;
	case MQTT_RC_SESSION_TAKEN_OVER:
		error_set(reason, 0, LINK_DUPLICATE);
		break;
	default:
		error_set(reason, 0, "the broker says: %s",
			  refusal < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(refusal)
							: mosquitto_reason_string(refusal));
	}
}

/* Which of these a hang-up gives is a matter of timing. Under TLS it may be EPROTO. */
static bool is_hang_up(int code, int cause)
{
	return code == MOSQ_ERR_CONN_LOST || code == MOSQ_ERR_NO_CONN ||
	       (code == MOSQ_ERR_ERRNO &&
		(cause == 0 || cause == ECONNRESET || cause == EPIPE || cause == EPROTO));
}

static void explain_tls(const char *problem, struct error *reason)
{
	error_set(reason, 0,
		  "TLS failed (%s); check that the port speaks TLS, that the broker's certificate "
		  "is valid for host and signed by ca_file, and any client certificate",
		  problem);
}

void dial_explain(const struct dial *dial, int code, int refusal, struct error *reason)
{
	const int cause = errno;
	const bool hung_up =
		is_hang_up(code, cause) || (code == MOSQ_ERR_PROTOCOL && !dial->accepted);

	if (refusal)
		explain_refusal(refusal, reason);
	else if (dial->tls_problem.text[0])
		explain_tls(dial->tls_problem.text, reason);
	else if (hung_up && dial->accepted)
		error_set(reason, 0, "the broker closed the connection");
	else if (code == MOSQ_ERR_TLS || (hung_up && dial->tls))
		explain_tls(hung_up ? "the broker hung up" : "cannot load the files", reason);
	else if (hung_up)
		error_set(reason, 0, "no MQTT greeting; check port, and whether it needs TLS");
	else if (code == MOSQ_ERR_MALFORMED_PACKET && !dial->accepted)
		error_set(reason, 0,
			  "the broker's greeting is of another protocol version; check protocol, "
			  "and port");
	else if (code == MOSQ_ERR_EAI || code == MOSQ_ERR_LOOKUP)
		error_set(reason, 0, "the name lookup failed; check host, and the network's DNS");
	else if (code == MOSQ_ERR_ERRNO && cause == ECONNREFUSED)
		error_set(reason, 0,
			  "connection refused; check host and port, and that the broker runs");
	else if (code == MOSQ_ERR_KEEPALIVE)
		error_set(reason, 0, "the broker does not answer");
	else
		error_set(reason, 0, "%s",
			  code == MOSQ_ERR_ERRNO ? strerror(cause) : mosquitto_strerror(code));
}

struct message dial_message(const struct mosquitto_message *received)
{
	struct message message = { .topic = received->topic,
				   .size = (size_t)received->payloadlen,
				   .retained = received->retain };

	if (message.size <= LINK_MAX_PAYLOAD)
		message.payload = message.size ? received->payload : "";
	return message;
}
