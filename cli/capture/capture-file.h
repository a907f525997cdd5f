/* Opens a capture as 8-bit text that can be read more than once. */
#pragma once

#include "lib/base/error.h"

/* "-" is standard input. A pipe, or UTF-16, is copied to a temporary file. Returns a descriptor. */
int capture_open(const char *path, struct error *error);
