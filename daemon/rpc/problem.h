/* The worst thing that is wrong now, for the status. */
#pragma once

#include "daemon/panel/panel.h"

struct problem {
	const char *code;
	const char *message; /* borrowed; "" if nothing is wrong */
};

struct problem problem_find(const struct panel_status *panel, const char *storage_error);
