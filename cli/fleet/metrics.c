/* panelctl fleet metrics. An unreachable panel has the last values that it published. */
#include <errno.h>
#include <stdlib.h>

#include "cli/fleet/actions.h"
#include "cli/fleet/inventory.h"
#include "cli/prometheus.h"

static int print_metrics(const struct inventory *inventory, struct error *error)
{
	json_t *selected = inventory_select(inventory);
	const size_t count = json_array_size(selected);
	struct prometheus_panel *panels = selected ? calloc(count + 1, sizeof(*panels)) : NULL;
	const int result = panels ? 0 : error_set(error, -ENOMEM, "out of memory");

	for (size_t i = 0; panels && i < count; i++) {
		const json_t *panel = json_array_get(selected, i);

		panels[i] = (struct prometheus_panel){ panel, inventory_state(inventory, panel),
						       inventory_is_online(panel) };
	}
	if (panels)
		prometheus_print(panels, count);
	free(panels);
	json_decref(selected);
	return result;
}

int fleet_metrics(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error)
{
	struct fleet fleet;
	struct inventory *inventory = NULL;

	int result = fleet_parse(&fleet, invocation, error);
	if (result == 0)
		result = inventory_open(&fleet, &inventory, error);
	if (result == 0)
		result = print_metrics(inventory, error);
	inventory_free(inventory);
	return result;
}
