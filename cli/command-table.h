/* The table of commands, and the dispatch and help that it drives. */
#pragma once

#include "cli/command.h"

/* Finds the command that was named, and runs it. */
command_handler command_dispatch;
void command_print_help(void);
