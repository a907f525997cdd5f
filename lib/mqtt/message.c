#include "lib/mqtt/message.h"

#include <stdlib.h>
#include <string.h>

static const char *append(char **end, const void *bytes, size_t size)
{
	char *start = *end;

	if (!bytes)
		return NULL;
	memcpy(start, bytes, size);
	start[size] = '\0';
	*end += size + 1;
	return start;
}

struct message *message_copy(const struct message *message)
{
	const struct response_address *response = &message->response;
	const size_t topic_size = strlen(message->topic);
	const size_t payload_size = message->payload ? message->size : 0;
	const size_t response_size = response->topic ? strlen(response->topic) : 0;
	struct message *copy = malloc(sizeof(*copy) + topic_size + payload_size + response_size +
				      response->correlation_size + 4);

	if (!copy)
		return NULL;

	char *end = (char *)(copy + 1);
	*copy = *message;
	copy->topic = append(&end, message->topic, topic_size);
	copy->payload = append(&end, message->payload, payload_size);
	copy->response.topic = append(&end, response->topic, response_size);
	copy->response.correlation =
		append(&end, response->correlation, response->correlation_size);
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

struct message *queue_take(struct queue *queue, struct message **place)
{
	struct message *message = *place;

	if (message) {
		*place = message->next;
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
