/* Decides which backlight and which connector are certain enough to be enabled in the config. */
#pragma once

#include "cli/setup/display-server.h"
#include "cli/setup/machine.h"

struct choice {
	const struct item
		*item;       /* NULL if the user must choose, or if there is nothing to choose */
	const char *warning; /* or NULL */
};

struct choice choose_backlight(const struct machine *machine);
struct choice choose_connector(const struct machine *machine, const struct display_server *server);
