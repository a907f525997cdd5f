/* The state file on disk. All of these may block. */
#pragma once

#include <jansson.h>

#include "lib/base/error.h"

/*
 * Returns -ENOENT if nothing is stored. If it is not JSON, it returns -EBADMSG with the members
 * that can still be read; a value that cannot is -1.0, which no key takes. The caller releases any
 * value.
 */
int state_file_read(const char *dir, json_t **value, struct error *error);

/* The members of such a text. */
json_t *state_file_salvage(const char *text);

/* After a crash or a power cut the file is whole: the old one or the new. */
int state_file_write(const char *dir, const char *text, struct error *error);

/*
 * Keeps a damaged file under another name, and rewrites the error, which says why, to tell of that.
 */
void state_file_set_aside(const char *dir, struct error *error);
