/* MQTT messages, and queues of them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The response topic and correlation data of an MQTT 5 request. */
struct response_address {
	const char *topic; /* may be NULL */
	const void *correlation;
	uint16_t correlation_size;
};

struct message {
	const char *topic;
	const char *payload; /* NULL if it was too large to keep */
	size_t size;
	bool retained;
	struct response_address response;
	struct message *next;
};

/* A deep copy in one block for free(), with a NUL after the payload. */
struct message *message_copy(const struct message *message);

struct queue {
	struct message *first;
	unsigned count;
};

void queue_push(struct queue *queue, struct message *message);

/* Takes out the message that *place points at, if any. */
struct message *queue_take(struct queue *queue, struct message **place);
void queue_clear(struct queue *queue);
