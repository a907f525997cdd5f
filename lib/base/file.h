/* Reads small text files in UTF-8 or UTF-16. */
#pragma once

#include <stddef.h>

#include "lib/base/error.h"

#define FILE_MAX_BYTES ((size_t)256 * 1024)

/* Decodes UTF-16 and drops a byte-order mark. The caller frees the text, which holds no NUL. */
int file_read_text(const char *path, char **text, struct error *error);

/* The same for bytes that have been read. The path only names them in an error. */
int file_decode_text(const char *path, const char *bytes, size_t length, char **text,
		     struct error *error);

/* Resolves a relative path against the folder of the file `beside`, which may be NULL. */
int file_resolve(const char *beside, const char *path, char *buffer, size_t size,
		 struct error *error);
