#include "cli/command.h"

#include <errno.h>

int command_run(const struct command *command, const struct invocation *invocation,
		struct rpc_client *client, struct error *error)
{
	if (invocation->argument_count < command->min_arguments ||
	    invocation->argument_count > command->max_arguments)
		return error_set(error, -EINVAL, "%s takes %s; see panelctl --help", command->name,
				 *command->arguments ? command->arguments : "no arguments");

	for (unsigned option = 0; option < OPTION_COUNT; option++) {
		const bool accepted = option_table[option].common || command->options & BIT(option);

		if (invocation->options[option] && !accepted)
			return error_set(error, -EINVAL, "%s does not take %s", command->name,
					 option_table[option].name);
	}
	return command->run(invocation, client, error);
}
