#include "cli/command.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"

const struct command *command_find(const struct command *table, const char *name)
{
	for (const struct command *command = table; command->name; command++)
		if (strcmp(command->name, name) == 0)
			return command;
	return NULL;
}

void command_list_actions(const struct command *command, char *buffer, size_t size)
{
	for (const struct command *action = command->actions; action && action->name; action++)
		text_list(buffer, size, action->name);
}

static bool accepts(const struct command *command, enum option option)
{
	for (const struct command_option *own = command->options; own && own->summary; own++)
		if (own->option == option)
			return true;
	return option_table[option].common;
}

int command_run(const struct command *command, const char *name,
		const struct invocation *invocation, struct rpc_client *client, struct error *error)
{
	if (invocation->argument_count < command->min_arguments ||
	    invocation->argument_count > command->max_arguments)
		return error_set(error, -EINVAL, "%s takes %s; see panelctl %s --help", name,
				 command->arguments ? command->arguments : "no arguments", name);

	for (enum option option = 0; option < OPTION_COUNT; option++)
		if (invocation->options[option] && !accepts(command, option))
			return error_set(error, -EINVAL,
					 "%s does not take %s; see panelctl %s --help", name,
					 option_table[option].name, name);
	return command->run(invocation, client, error);
}
