#include "daemon/rpc/json-writer.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void add_member(struct buffer *object, const char *key, const char *start)
{
	buffer_add(object, object->length ? ",\"" : "{\"");
	buffer_add(object, key);
	buffer_add(object, "\":");
	buffer_add(object, start);
}

void json_writer_add_word(struct buffer *object, const char *key, const char *word)
{
	add_member(object, key, "\"");
	buffer_add(object, word);
	buffer_add(object, "\"");
}

void json_writer_add_bool(struct buffer *object, const char *key, bool value)
{
	add_member(object, key, value ? "true" : "false");
}

void json_writer_add_integer(struct buffer *object, const char *key, int64_t value)
{
	char digits[24];

	snprintf(digits, sizeof(digits), "%" PRId64, value);
	add_member(object, key, digits);
}

void json_writer_add_text(struct buffer *object, const char *key, const char *text)
{
	json_writer_add_json(object, key, text[0] ? json_string(text) : json_null());
}

void json_writer_add_json(struct buffer *object, const char *key, json_t *value)
{
	if (json_is_null(value)) {
		add_member(object, key, "null");
	} else if (value) {
		add_member(object, key, "");
		buffer_add_json(object, value);
	}
	json_decref(value);
}

bool json_writer_has(const struct buffer *object, const char *key)
{
	char pattern[128];

	snprintf(pattern, sizeof(pattern), "\"%s\":", key);
	return object->data && strstr(object->data, pattern);
}

void json_writer_close(struct buffer *object)
{
	buffer_add(object, "}");
}
