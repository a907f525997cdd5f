/* The commands of panelctl. The dispatch and the help both come from this table. */
#pragma once

#include "cli/command.h"

extern const struct command command_table[];
