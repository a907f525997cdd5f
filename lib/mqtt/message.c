#include "lib/mqtt/message.h"

#include <stdlib.h>
#include <string.h>

static const char *place(char **room, const void *bytes, size_t size)
{
	char *start = *room;

	if (!bytes)
		return NULL;
	memcpy(start, bytes, size);
	start[size] = '\0';
	*room += size + 1;
	return start;
}

struct message *message_copy(const struct message *message)
{
	const struct return_address *answer = &message->answer;
	const size_t topic_size = strlen(message->topic);
	const size_t payload_size = message->payload ? message->size : 0;
	const size_t answer_size = answer->topic ? strlen(answer->topic) : 0;
	struct message *copy = malloc(sizeof(*copy) + topic_size + payload_size + answer_size +
				      answer->correlation_size + 4);

	if (!copy)
		return NULL;

	char *room = (char *)(copy + 1);
	*copy = *message;
	copy->topic = place(&room, message->topic, topic_size);
	copy->payload = place(&room, message->payload, payload_size);
	copy->answer.topic = place(&room, answer->topic, answer_size);
	copy->answer.correlation = place(&room, answer->correlation, answer->correlation_size);
	copy->next = NULL;
	return copy;
}

void queue_push(struct queue *queue, struct message *message)
{
	struct message **end = &queue->first;

	while (*end)
		end = &(*end)->next;
	*end = message;
	queue->count++;
}

struct message *queue_take(struct queue *queue, struct message **link)
{
	struct message *message = *link;

	if (message) {
		*link = message->next;
		message->next = NULL;
		queue->count--;
	}
	return message;
}

void queue_clear(struct queue *queue)
{
	while (queue->first)
		free(queue_take(queue, &queue->first));
}
