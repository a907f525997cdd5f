/* Finds the command that was named, and runs it or prints its help. */
#pragma once

#include "cli/command.h"

command_handler dispatch;
