/* panelctl setup: prints a config for this machine. */
#pragma once

#include "cli/command.h"

command_handler command_setup;
