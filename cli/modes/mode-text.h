/* Finds the modes in the output of a tool, a log or a config. */
#pragma once

#include "cli/modes/mode-list.h"

/* Changes the text. Adds nothing if no format is recognised. */
void mode_text_read(char *text, struct mode_list *list);
