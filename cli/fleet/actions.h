/* The actions of panelctl fleet. */
#pragma once

#include "cli/command.h"

extern const struct command fleet_actions[];

command_handler fleet_list, fleet_watch, fleet_metrics, fleet_set, fleet_schedule, fleet_withdraw,
	fleet_forget;
