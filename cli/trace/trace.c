#include "cli/trace/trace.h"

#include <errno.h>

#include "cli/output.h"
#include "cli/rpc-client.h"
#include "cli/trace/formats.h"

static int show_trace(const struct invocation *invocation, struct rpc_client *client,
		      const json_t *trace, struct error *error)
{
	struct timeline timeline;
	json_t *info = NULL;

	int result = rpc_client_call(client, "panel.info", NULL, &info, error);
	if (result < 0)
		return result;
	result = timeline_build(&timeline, info, trace, error);
	if (result == 0 && invocation->options[OPTION_SVG])
		result = trace_write_svg(&timeline, info, error);
	else if (result == 0 && invocation->options[OPTION_VCD])
		trace_write_vcd(&timeline, info);
	else if (result == 0)
		trace_write_table(&timeline);
	timeline_release(&timeline);
	json_decref(info);
	return result;
}

int command_trace(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error)
{
	const char *const *options = invocation->options;
	json_t *trace = NULL;

	if (!!options[OPTION_JSON] + !!options[OPTION_VCD] + !!options[OPTION_SVG] > 1)
		return error_set(error, -EINVAL, "give only one of --json, --vcd and --svg");

	int result = rpc_client_call(client, "panel.trace", NULL, &trace, error);
	if (result < 0)
		return result;
	if (options[OPTION_JSON])
		output_json(trace);
	else
		result = show_trace(invocation, client, trace, error);
	json_decref(trace);
	return result;
}
