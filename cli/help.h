/* Prints the help from the tables of commands. Bash completion reads this text. */
#pragma once

#include "cli/command.h"

void help_print_overview(const struct command *table);

/* `name` is what selects the command, such as "fleet set". */
void help_print_command(const struct command *command, const char *name);
