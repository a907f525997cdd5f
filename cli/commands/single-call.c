/* The commands that make one call and show its result. */
#include <errno.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"

int call_and_show(const struct invocation *invocation, struct rpc_client *client,
		  const char *method, json_t *params, void (*show)(json_t *result),
		  struct error *error)
{
	json_t *result = NULL;

	const int code = rpc_client_call(client, method, params, &result, error);
	if (code < 0)
		return code;
	if (invocation->options[OPTION_JSON])
		output_json(result);
	else
		show(result);
	json_decref(result);
	return 0;
}

static void show_phase(json_t *status)
{
	output_line("phase=%s", value_text(status, "phase"));
}

int command_clear_fault(const struct invocation *invocation, struct rpc_client *client,
			struct error *error)
{
	return call_and_show(invocation, client, "panel.clear_fault", NULL, show_phase, error);
}

int command_auto_blank(const struct invocation *invocation, struct rpc_client *client,
		       struct error *error)
{
	return call_and_show(invocation, client, "panel.auto_blank", NULL, show_phase, error);
}

int command_resume(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	return call_and_show(invocation, client, "panel.resume", NULL, show_phase, error);
}

int command_reset_lamp(const struct invocation *invocation, struct rpc_client *client,
		       struct error *error)
{
	return call_and_show(invocation, client, "panel.reset_lamp", NULL, show_phase, error);
}

int command_reload(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	return call_and_show(invocation, client, "panel.reload", NULL, show_phase, error);
}

int command_inject(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	const char *text = invocation->arguments[1];
	const bool release = strcmp(text, "auto") == 0;
	bool level = false;

	if (!release && !text_to_bool(text, &level))
		return error_set(error, -EINVAL, "\"%s\" is not a level; write 0, 1 or auto", text);

	json_t *params = json_pack("{s:s, s:o}", "signal", invocation->arguments[0], "value",
				   release ? json_null() : json_integer(level));
	if (!params)
		return error_set(error, -EINVAL, "a signal's name must be UTF-8 text");

	const int result =
		call_and_show(invocation, client, "sim.inject", params, show_phase, error);
	json_decref(params);
	return result;
}
