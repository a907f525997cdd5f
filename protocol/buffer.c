#include "protocol/buffer.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/util.h"

#define SMALL_BYTES ((size_t)512)
#define KEPT_BYTES ((size_t)8192)

char *buffer_reserve(struct buffer *buffer, size_t size)
{
	size_t capacity = buffer->capacity ? buffer->capacity : SMALL_BYTES;

	while (capacity <= buffer->length + size)
		capacity *= 2;
	if (capacity > buffer->capacity) {
		char *data = realloc(buffer->data, capacity);

		if (!data) {
			buffer->failed = true;
			return NULL;
		}
		data[buffer->length] = '\0';
		buffer->data = data;
		buffer->capacity = capacity;
	}
	return buffer->data + buffer->length;
}

void buffer_grow(struct buffer *buffer, size_t size)
{
	buffer->length += size;
	buffer->data[buffer->length] = '\0';
}

void buffer_add_bytes(struct buffer *buffer, const char *bytes, size_t size)
{
	char *room = size ? buffer_reserve(buffer, size) : NULL;

	if (!room)
		return;
	memcpy(room, bytes, size);
	buffer_grow(buffer, size);
}

void buffer_add(struct buffer *buffer, const char *text)
{
	buffer_add_bytes(buffer, text, strlen(text));
}

void buffer_take(struct buffer *buffer, struct buffer *tail)
{
	buffer->failed |= tail->failed;
	if (tail->length > MAX(buffer->length, KEPT_BYTES) &&
	    buffer_reserve(tail, buffer->length)) {
		const struct buffer head = *buffer;

		memmove(tail->data + head.length, tail->data, tail->length);
		if (head.length)
			memcpy(tail->data, head.data, head.length);
		buffer_grow(tail, head.length);
		*buffer = *tail;
		buffer->failed = head.failed;
		*tail = head;
	} else {
		buffer_add_bytes(buffer, tail->data, tail->length);
	}
	buffer_release(tail);
}

static int add_piece(const char *bytes, size_t size, void *data)
{
	buffer_add_bytes(data, bytes, size);
	return 0;
}

void buffer_add_json(struct buffer *buffer, const json_t *value)
{
	if (!value || json_dump_callback(value, add_piece, buffer, DUMP_FLAGS) < 0)
		buffer->failed = true;
}

void buffer_consume(struct buffer *buffer, size_t size)
{
	if (size == 0)
		return;
	buffer->length -= size;
	memmove(buffer->data, buffer->data + size, buffer->length + 1);
	if (buffer->length == 0 && buffer->capacity > KEPT_BYTES)
		buffer_release(buffer);
}

void buffer_release(struct buffer *buffer)
{
	free(buffer->data);
	*buffer = (struct buffer){ 0 };
}
