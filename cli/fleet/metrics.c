/* panelctl fleet metrics. An unreachable panel has the last values that it published. */
#include <errno.h>
#include <stdlib.h>

#include "cli/fleet/actions.h"
#include "cli/fleet/snapshot.h"
#include "cli/prometheus.h"

static int print_metrics(const struct inventory *inventory, const json_t *selected, bool json,
			 struct error *error)
{
	const size_t count = json_array_size(selected);
	struct prometheus_panel *panels = calloc(count + 1, sizeof(*panels));

	if (!panels)
		return error_set(error, -ENOMEM, "out of memory");
	for (size_t i = 0; i < count; i++) {
		const json_t *panel = json_array_get(selected, i);

		panels[i] = (struct prometheus_panel){ panel, inventory_state(inventory, panel),
						       inventory_is_online(panel) };
	}
	prometheus_print(panels, count);
	free(panels);
	return 0;
}

int fleet_metrics(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error)
{
	return snapshot_print(invocation, print_metrics, error);
}
