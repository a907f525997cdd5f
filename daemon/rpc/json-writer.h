/*
 * A flat JSON object, written straight to text. The status is made after every command and edge,
 * and as a tree it would be most of their cost. Keys and words need no escaping: they are the
 * program's own, or a profile's signal names.
 */
#pragma once

#include <stdint.h>

#include "protocol/buffer.h"

/* The first member opens the object, so the buffer starts empty. */
void json_writer_add_word(struct buffer *object, const char *key, const char *word);
void json_writer_add_bool(struct buffer *object, const char *key, bool value);
void json_writer_add_integer(struct buffer *object, const char *key, int64_t value);

/* Any text; null for "". */
void json_writer_add_text(struct buffer *object, const char *key, const char *text);

/* Takes the value. With NULL there is no such member. */
void json_writer_add_json(struct buffer *object, const char *key, json_t *value);

/* At any depth. */
bool json_writer_has(const struct buffer *object, const char *key);

void json_writer_close(struct buffer *object);
