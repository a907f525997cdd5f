/* Gets the modes from what was given to check-mode: text, a file or standard input. */
#pragma once

#include "cli/modes/mode-list.h"

#define MODE_INPUT_MAX_BYTES ((size_t)4 * 1024 * 1024)

/* Whether standard input is a pipe or a file, and has something to read within a few seconds. */
bool mode_input_is_piped(void);

/* Both fill an empty list, and fail unless it then has a readable mode. No words means "-". */
int mode_input_read(char *const *words, size_t count, struct mode_list *list, struct error *error);
int mode_input_parse(const char *name, const char *bytes, size_t length, struct mode_list *list,
		     struct error *error);
