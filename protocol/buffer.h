/*
 * A growing text buffer. Unlike open_memstream, it can drop bytes from the front. A failed
 * allocation sets `failed`, so one check at the end is enough.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* How JSON is written. Fifteen digits print 0.1 as 0.1. */
#define DUMP_FLAGS (JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))

struct buffer {
	char *data; /* NUL-terminated, or NULL while nothing was added */
	size_t length, capacity;
	bool failed;
};

/* Returns room for `size` more bytes, or NULL; buffer_grow then adds those that were filled. */
char *buffer_reserve(struct buffer *buffer, size_t size);
void buffer_grow(struct buffer *buffer, size_t size);

void buffer_add_bytes(struct buffer *buffer, const char *bytes, size_t size);
void buffer_add(struct buffer *buffer, const char *text);

/* Adds the text of `tail`, and empties that. A large tail keeps its memory, and is not copied to
 * new. */
void buffer_take(struct buffer *buffer, struct buffer *tail);

/* Writes the value with DUMP_FLAGS. A NULL value counts as a failure. */
void buffer_add_json(struct buffer *buffer, const json_t *value);

/* Drops bytes from the front. A large buffer frees its memory when it becomes empty. */
void buffer_consume(struct buffer *buffer, size_t size);
void buffer_release(struct buffer *buffer);
