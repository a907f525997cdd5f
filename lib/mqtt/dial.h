/* Setting up a libmosquitto client, and saying why it failed. The codes are libmosquitto's. */
#pragma once

#include "daemon/mqtt/link.h"

#define DIAL_WILL "offline"

struct mosquitto_message;

struct dial {
	struct mosquitto *client; /* the caller destroys it, even after a failure */
	struct error tls_problem; /* libmosquitto tells of these only in its log */
	bool tls, accepted;
};

/* The dial is the client's user data. */
int dial_prepare(struct dial *dial, const struct link_plan *plan, bool version5);

/* Call this when the broker has accepted it. */
void dial_done(struct dial *dial);

/* Blocks until the TCP connection stands. */
int dial_connect(struct dial *dial, const struct mqtt_config *mqtt, bool version5);

/* Call it while errno is still that of the failure. `refusal` is the broker's reason code, or 0. */
void dial_explain(const struct dial *dial, int code, int refusal, struct error *reason);

/* Borrows from libmosquitto's message, whose empty payload is NULL. */
struct message dial_message(const struct mosquitto_message *received);
