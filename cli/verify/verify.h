/* panelctl verify: checks a logic analyser's capture against a profile. */
#pragma once

#include "cli/command.h"

command_handler command_verify;
