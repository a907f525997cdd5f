/* Tells a comment after a schedule's line from more rules: ';' can start either. */
#pragma once

#include <stddef.h>

#include "lib/base/error.h"

/*
 * `comment` starts at the '#' or ';' that ended the value, and the character before it is read too.
 * Appends the rules in it to the line. Fails if text after a ';' could be a rule or a comment.
 */
int schedule_comment_read(const char *comment, char *line, size_t size, struct error *error);
