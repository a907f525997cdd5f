/* Reads the text of a profile, by a table of all its keys. Each section's parsers have a file. */
#pragma once

#include "lib/config/profile-rules.h"
#include "lib/config/profile-signals.h"

/* The path is only for error messages. */
int profile_parse(const char *path, const char *text, struct profile *profile, struct error *error);
