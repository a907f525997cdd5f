#include "cli/fleet/actions.h"

#include <errno.h>
#include <string.h>

const struct command fleet_actions[] = {
	{ "list", "", "Show each panel and its condition", fleet_list, 0, 0,
	  FLEET_CONNECTS | FLEET_SELECTS },
	{ "watch", "", "Print each change and event as it happens", fleet_watch, 0, 0,
	  FLEET_CONNECTS | FLEET_SELECTS },
	{ "metrics", "", "Print each panel's status for Prometheus", fleet_metrics, 0, 0,
	  FLEET_CONNECTS | FLEET_SELECTS },
	{ "set", "KEY=VALUE...", "Change the selected panels, and wait for their answers",
	  fleet_set, 1, SIZE_MAX,
	  FLEET_CONNECTS | FLEET_SELECTS | FLEET_CHANGES | BIT(OPTION_KEEP) },
	{ "schedule", "[set LINE...|clear|reset]", "Show each panel's schedule, or replace it",
	  fleet_schedule, 0, SIZE_MAX, FLEET_CONNECTS | FLEET_SELECTS | BIT(OPTION_KEEP) },
	{ "withdraw", "", "Remove the standing order of --all, --group or --id", fleet_withdraw, 0,
	  0, FLEET_CONNECTS | FLEET_SELECTS },
	{ "forget", "", "Remove a retired panel's retained messages; needs --id", fleet_forget, 0,
	  0, FLEET_CONNECTS | BIT(OPTION_ID) | BIT(OPTION_DISCOVERY_PREFIX) },
	{ 0 },
};

int command_fleet(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error)
{
	struct invocation inner = *invocation;

	inner.command = *inner.arguments++;
	inner.argument_count--;
	for (const struct command *action = fleet_actions; action->name; action++) {
		if (strcmp(inner.command, action->name) == 0)
			return command_run(action, &inner, client, error);
	}
	/* The word is not repeated: it may be a misplaced URL with a password. */
	return error_set(error, -EINVAL,
			 "fleet takes list, watch, metrics, set, schedule, withdraw or forget as "
			 "its first argument");
}
