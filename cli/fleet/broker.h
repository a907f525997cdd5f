/* A blocking connection to the broker. -ENOTCONN means that it failed or was lost. */
#pragma once

#include "cli/fleet/options.h"
#include "lib/mqtt/message.h"

/* The payload is NULL if it is over the limit, and otherwise ends with a NUL. */
typedef void broker_handler(void *data, const struct message *message);

struct broker;

/* The fleet must outlive it. The caller frees it, even after a failure. */
int broker_open(const struct fleet *fleet, broker_handler *handler, void *data,
		struct broker **broker, struct error *error);
void broker_free(struct broker *broker);

/* A failure of either, or the broker's refusal, is reported by the next wait. */
void broker_subscribe(struct broker *broker, const char *filter);
void broker_publish(struct broker *broker, const char *topic, const char *payload, bool retained);

/* Waits until the broker has handled all that was sent, and its retained messages have arrived. */
int broker_sync(struct broker *broker, struct error *error);

/* Waits for some traffic, at most until then. */
int broker_poll(struct broker *broker, int64_t until_us, struct error *error);

/* Goes on after a refusal that does not matter. */
void broker_forget_refusal(struct broker *broker);
