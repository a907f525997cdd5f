#include "cli/fleet/snapshot.h"

#include <errno.h>

int snapshot_print(const struct invocation *invocation, snapshot_printer *print,
		   struct error *error)
{
	struct fleet fleet;
	struct inventory *inventory = NULL;

	int result = fleet_parse(&fleet, invocation, error);
	if (result == 0)
		result = inventory_open(&fleet, &inventory, error);
	if (result == 0) {
		json_t *panels = inventory_select(inventory);

		result = panels ? print(inventory, panels, fleet.json, error)
				: error_set(error, -ENOMEM, "out of memory");
		json_decref(panels);
	}
	inventory_free(inventory);
	return result;
}
