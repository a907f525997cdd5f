/* What the fuzz targets share. A property that does not hold aborts, as a crash would. */
#pragma once

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "lib/model/settings.h"

#define REQUIRE(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define FAIL(why) fail(__FILE__, __LINE__, why)

#define MODULE_COUNT 6U

/* A profile from the source tree, and its config with every signal wired. */
struct module {
	char *text;
	struct config config;
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

_Noreturn void fail(const char *file, int line, const char *why);

/* The index wraps around. */
const struct module *module_get(size_t index);

/* A copy up to the first NUL, with no room behind it. The caller frees it. */
char *input_text(const uint8_t *data, size_t size);

/* The path of a file in memory that holds the input, until the next call. */
const char *input_file(const uint8_t *data, size_t size);

/* The input as a config or profile is read from disk, or NULL if refused. The caller frees it. */
char *input_decode(const uint8_t *data, size_t size);

/* The error must have been empty before the call that refused. */
void require_message(const struct error *error);

/* Both return what a reader gets from the text. The second takes the value. */
json_t *require_json(const char *text, size_t length);
json_t *require_writable(json_t *value);
