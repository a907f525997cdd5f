/* Bounded strings, and values as people type them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/util.h"

/* Both truncate to fit, and return false if they had to. glibc has strlcpy only from 2.38. */
bool text_copy(char *buffer, size_t size, const char *text);
bool text_append(char *buffer, size_t size, const char *format, ...) PRINTF(3);

/* Appends an item to a comma-separated list. */
void text_list(char *buffer, size_t size, const char *item);

/* Removes white space from both ends, in place. */
char *text_trim(char *text);

/* One or more of the ASCII letters and digits, '_' and '-'. */
bool text_is_identifier(const char *text);

/* Unlike libc's multibyte functions, this does not depend on the locale. */
bool text_is_utf8(const char *text, size_t length);

/* Replaces control characters and broken UTF-8 with '?'. */
void text_sanitize(char *text);

/* Suggests a spelling. Set `word`, zero the rest, and call spelling_offer for each valid word. */
struct spelling {
	const char *word;
	const char *best; /* NULL while nothing is close */
	size_t distance;
	char offered[320]; /* all of them, as far as they fit */
	char advice[420];
};
void spelling_offer(struct spelling *guess, const char *candidate);

/* Text for an error: the most similar word, if there is one, and then all valid words. */
const char *spelling_advice(struct spelling *guess);

/* true, on, yes, 1 and their opposites, in any letter case. */
bool text_to_bool(const char *text, bool *value);

/* A decimal number. With a NULL unit nothing may follow; otherwise unit points at the rest. */
bool text_to_number(const char *text, double *value, const char **unit);

/* "600ms", "0.6 s", "5min", "2h", up to a year. Only zero needs no unit. */
bool text_to_duration(const char *text, int64_t *duration_us);
