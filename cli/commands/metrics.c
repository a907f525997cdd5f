/* panelctl metrics, for node_exporter's textfile collector. */
#include "cli/commands/commands.h"
#include "cli/prometheus.h"
#include "cli/rpc-client.h"

int command_metrics(const struct invocation *invocation, struct rpc_client *client,
		    struct error *error)
{
	json_t *info = NULL;
	json_t *status = NULL;
	int r = rpc_client_call(client, "panel.info", NULL, &info, error);

	if (r == 0)
		r = rpc_client_call(client, "panel.status", NULL, &status, error);
	if (r == 0)
		prometheus_print(&(struct prometheus_panel){ info, status, true }, 1);
	json_decref(info);
	json_decref(status);
	return r;
}
