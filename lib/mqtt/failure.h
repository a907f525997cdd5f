/* Why a connection to the broker failed: the facts, and a message with the cause and the remedy. */
#pragma once

#include <stdbool.h>

#include "lib/base/error.h"

#define MQTT_NO_ANSWER "the broker does not answer"
#define MQTT_SUBSCRIPTION_REFUSED                                                               \
	"the broker refused a subscription, so some commands or orders will not arrive; check " \
	"its ACL"
#define MQTT_CLOSED "the broker closed the connection"
#define MQTT_DUPLICATE_ID \
	"another client keeps taking over, probably a duplicate id; give each panel its own"

struct mqtt_failure {
	int code;                 /* libmosquitto's; 0 while nothing has failed */
	int cause;                /* errno, as it was when the code was returned */
	int refusal;              /* the broker's reason code, or 0 */
	struct error tls_problem; /* from libmosquitto's log, the only place that gives it */
	bool tls;
	bool reached;  /* the TCP connection was made */
	bool accepted; /* the broker accepted the client */
};

void mqtt_failure_explain(const struct mqtt_failure *failure, struct error *error);

/* Whether a broker without MQTT 5 would fail in this way. */
bool mqtt_failure_suggests_311(const struct mqtt_failure *failure);
