/*
 * A function that can fail returns a negative errno. Where a person must act, it also fills a
 * struct error with the cause and the remedy; the caller with the context reports it, once.
 */
#pragma once

#include "lib/base/util.h"

struct error {
	char text[640]; /* valid UTF-8 on one line; other bytes are replaced */
};

/* Both return their code, so that a failure takes one statement. */
int error_set(struct error *error, int code, const char *format, ...) PRINTF(3);
int error_prefix(struct error *error, int code, const char *format, ...) PRINTF(3);
