/* MQTT messages, and queues of them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* MQTT 5's way of asking for an answer. */
struct return_address {
	const char *topic; /* may be NULL */
	const void *correlation;
	uint16_t correlation_size;
};

struct message {
	const char *topic;
	const char *payload; /* NULL if it was too large to keep */
	size_t size;
	bool retained;
	struct return_address answer;
	struct message *next;
};

/* A deep copy in one block for free(), with a NUL after the payload. */
struct message *message_copy(const struct message *message);

struct queue {
	struct message *first;
	unsigned count;
};

void queue_push(struct queue *queue, struct message *message);

/* Takes out the message that *link points at, if any. */
struct message *queue_take(struct queue *queue, struct message **link);
void queue_clear(struct queue *queue);
