/* The worst thing that is wrong now, for the status. */
#pragma once

#include "daemon/rpc/host.h"

struct problem {
	const char *code;
	const char *message; /* borrowed; "" if nothing is wrong */
};

struct problem problem_find(const struct panel_status *panel, const struct mqtt_status *mqtt,
			    const char *storage_error);
