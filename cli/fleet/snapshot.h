/* For the actions that read the selected panels once, print them and end. */
#pragma once

#include "cli/fleet/inventory.h"

/* `panels` is the array of the selected ones, ordered by id. */
typedef int snapshot_printer(const struct inventory *inventory, const json_t *panels, bool json,
			     struct error *error);

int snapshot_print(const struct invocation *invocation, snapshot_printer *print,
		   struct error *error);
