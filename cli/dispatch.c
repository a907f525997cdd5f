#include "cli/dispatch.h"

#include <errno.h>
#include <string.h>

#include "cli/command-table.h"
#include "cli/help.h"
#include "lib/base/text.h"

struct selection {
	const struct command *command; /* the last one that was recognised, or NULL */
	char name[64];                 /* such as "fleet set" */
	struct invocation invocation;  /* its `command` is the last word of the name */
};

/* Makes the first argument the command. */
static void shift_arguments(struct invocation *invocation)
{
	invocation->command = invocation->argument_count ? invocation->arguments[0] : NULL;
	if (invocation->argument_count) {
		invocation->arguments++;
		invocation->argument_count--;
	}
}

static struct selection select_command(const struct invocation *invocation)
{
	struct selection selection = { .invocation = *invocation };
	const struct command *action = NULL;

	if (invocation->command)
		selection.command = command_find(command_table, invocation->command);
	if (!selection.command)
		return selection;
	text_copy(selection.name, sizeof(selection.name), invocation->command);
	if (selection.command->actions && invocation->argument_count)
		action = command_find(selection.command->actions, invocation->arguments[0]);
	if (action) {
		selection.command = action;
		text_append(selection.name, sizeof(selection.name), " %s", action->name);
		shift_arguments(&selection.invocation);
	}
	return selection;
}

static int refuse_command(const char *word, struct error *error)
{
	struct spelling guess = { .word = word };

	if (!word)
		return error_set(error, -EINVAL, "no command given; see panelctl --help");
	for (const struct command *command = command_table; command->name; command++)
		spelling_offer(&guess, command->name);
	if (guess.best)
		return error_set(error, -EINVAL, "unknown command \"%s\"; did you mean %s?", word,
				 guess.best);
	return error_set(error, -EINVAL, "unknown command \"%s\"; see panelctl --help", word);
}

/* The wrong word is not repeated: it may be a misplaced URL with a password. */
static int refuse_action(const struct command *command, struct error *error)
{
	char names[200] = "";

	command_list_actions(command, names, sizeof(names));
	return error_set(error, -EINVAL, "the first argument of %s must be one of: %s",
			 command->name, names);
}

static void print_help(const struct selection *selection)
{
	if (selection->command)
		help_print_command(selection->command, selection->name);
	else
		help_print_overview(command_table);
}

/* "panelctl help COMMAND". Unlike --help, it reports a name that is not known. */
static int run_help(struct invocation invocation, struct error *error)
{
	shift_arguments(&invocation);

	const struct selection topic = select_command(&invocation);

	if (invocation.command && !topic.command)
		return refuse_command(invocation.command, error);
	if (topic.command && topic.command->actions && invocation.argument_count)
		return refuse_action(topic.command, error);
	print_help(&topic);
	return 0;
}

int dispatch(const struct invocation *invocation, struct rpc_client *client, struct error *error)
{
	const struct selection selection = select_command(invocation);

	if (invocation->options[OPTION_HELP]) {
		print_help(&selection);
		return 0;
	}
	if (!selection.command)
		return refuse_command(invocation->command, error);
	if (selection.command->actions)
		return refuse_action(selection.command, error);
	if (strcmp(selection.name, "help") == 0)
		return run_help(*invocation, error);
	return command_run(selection.command, selection.name, &selection.invocation, client, error);
}
