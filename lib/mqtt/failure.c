#include "lib/mqtt/failure.h"

#include <errno.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <string.h>

static void explain_refusal(int refusal, struct error *error)
{
	switch (refusal) {
	case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
	case CONNACK_REFUSED_NOT_AUTHORIZED:
	case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
	case MQTT_RC_NOT_AUTHORIZED:
		error_set(error, 0,
			  "not authorised; check username and password, and the broker's ACL");
		break;
	case MQTT_RC_SESSION_TAKEN_OVER:
		error_set(error, 0, MQTT_DUPLICATE_ID);
		break;
	default:
		error_set(error, 0, "the broker says: %s",
			  refusal < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(refusal)
							: mosquitto_reason_string(refusal));
	}
}

/* A connection closed by the broker gives any of these, depending on timing. Under TLS it may be
 * EPROTO. */
static bool is_hang_up(int code, int cause)
{
	return code == MOSQ_ERR_CONN_LOST || code == MOSQ_ERR_NO_CONN ||
	       (code == MOSQ_ERR_ERRNO &&
		(cause == 0 || cause == ECONNRESET || cause == EPIPE || cause == EPROTO));
}

static void explain_tls(const char *problem, struct error *error)
{
	error_set(error, 0,
		  "TLS failed (%s); check that the port speaks TLS, that the broker's certificate "
		  "is valid for host and signed by ca_file, and any client certificate",
		  problem);
}

void mqtt_failure_explain(const struct mqtt_failure *failure, struct error *error)
{
	const int code = failure->code;
	const int cause = failure->cause;
	const bool hung_up =
		is_hang_up(code, cause) || (code == MOSQ_ERR_PROTOCOL && !failure->accepted);

	if (failure->refusal)
		explain_refusal(failure->refusal, error);
	else if (failure->tls_problem.text[0])
		explain_tls(failure->tls_problem.text, error);
	else if (hung_up && failure->accepted)
		error_set(error, 0, MQTT_CLOSED);
	else if (code == MOSQ_ERR_TLS || (hung_up && failure->tls))
		explain_tls(hung_up ? "the broker hung up" : "cannot load the files", error);
	else if (hung_up)
		error_set(error, 0, "no MQTT greeting; check port, and whether it needs TLS");
	else if (code == MOSQ_ERR_MALFORMED_PACKET && !failure->accepted)
		error_set(error, 0,
			  "the broker's greeting is of another protocol version; check protocol, "
			  "and port");
	else if (code == MOSQ_ERR_EAI || code == MOSQ_ERR_LOOKUP)
		error_set(error, 0, "the name lookup failed; check host, and the network's DNS");
	else if (code == MOSQ_ERR_ERRNO && cause == ECONNREFUSED)
		error_set(error, 0,
			  "connection refused; check host and port, and that the broker runs");
	else if (code == MOSQ_ERR_KEEPALIVE)
		error_set(error, 0, MQTT_NO_ANSWER);
	else
		error_set(error, 0, "%s",
			  code == MOSQ_ERR_ERRNO ? strerror(cause) : mosquitto_strerror(code));
}

/* Some old brokers refuse the version. Others only close the connection. */
bool mqtt_failure_suggests_311(const struct mqtt_failure *failure)
{
	if (failure->accepted)
		return false;
	if (failure->refusal)
		return failure->refusal == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION;
	return failure->reached && failure->code != MOSQ_ERR_KEEPALIVE &&
	       failure->code != MOSQ_ERR_TLS && !failure->tls_problem.text[0];
}
