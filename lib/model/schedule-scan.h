/* The words, numbers and dashes of a schedule's line. Each "take" moves *at past what it took. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

#define SCAN_DIGITS "0123456789"

/* In place: other spaces, dashes and punctuation become ASCII, and invisible marks go. */
void scan_normalize(char *text);

void scan_space(const char **at);
size_t scan_word_length(const char *at);

/* Takes the first of these tokens, separated by '|', that comes next. Letter case does not matter,
 * and a word does not match the start of a longer word. */
bool scan_take(const char **at, const char *tokens);
bool scan_sees(const char *at, const char *tokens);

/* What stands between the two ends of a range. */
bool scan_take_dash(const char **at);

/* Returns how many digits it took; none if there are more than four. */
size_t scan_take_number(const char **at, int *number);

/* Whether a number comes next that can only be a time: 9:30, 9.30, 9h, 9am. */
bool scan_sees_time(const char *at);

/* If a known form that is not supported comes next, sets the error and returns true. */
bool scan_refuses(const char *at, struct error *error);

/* Takes a name, or its start with an optional point. Returns its index, or -1. */
int scan_take_name(const char **at, const char *const *names, int count, size_t shortest);
