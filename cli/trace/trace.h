/* panelctl trace: gets the last edges from the daemon, and prints them in one of the formats. */
#pragma once

#include "cli/command.h"

command_handler command_trace;
