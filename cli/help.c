#include "cli/help.h"

#include <string.h>

#include "cli/output.h"
#include "lib/base/text.h"
#include "lib/model/settings.h"

#define COMMAND_COLUMN 16
#define OPTION_COLUMN 29

static void print_heading(const char *heading)
{
	output_gap();
	output_line("%s", heading);
}

static void print_entry(int column, const char *name, const char *takes, const char *summary)
{
	char label[64] = "";

	text_append(label, sizeof(label), "  %s %s", name, takes ? takes : "");
	output_entry(label, column, "%s", summary);
}

static void print_commands(const char *heading, const struct command *table)
{
	print_heading(heading);
	for (const struct command *command = table; command->name; command++) {
		char actions[200] = "";

		print_entry(COMMAND_COLUMN, command->name, NULL, command->summary);
		command_list_actions(command, actions, sizeof(actions));
		if (*actions)
			output_entry("", COMMAND_COLUMN, "Actions: %s", actions);
	}
}

static void print_option(enum option option, const char *summary)
{
	print_entry(OPTION_COLUMN, option_table[option].name, option_table[option].value, summary);
}

static void print_settings(void)
{
	print_heading("Settings (panelctl info shows which ones a panel offers):");
	for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
		char values[256] = "";

		setting_describe(setting, values, sizeof(values));
		print_entry(OPTION_COLUMN, setting_table[setting].key, NULL, values);
		output_entry("", OPTION_COLUMN, "%s", setting_table[setting].summary);
	}
}

static void print_examples(const char *examples)
{
	print_heading(strchr(examples, '\n') ? "Examples:" : "Example:");
	while (*examples) {
		const size_t length = strcspn(examples, "\n");

		output_line("  %.*s", (int)length, examples);
		examples += length + (examples[length] == '\n');
	}
}

void help_print_overview(const struct command *table)
{
	output_line("Usage: panelctl COMMAND [OPTION...] [ARGUMENT...]");
	print_commands("Commands:", table);

	print_heading("Options:");
	print_option(OPTION_SOCKET, SOCKET_SUMMARY);
	print_option(OPTION_JSON, JSON_SUMMARY);
	print_option(OPTION_HELP, "Print this help");
	print_option(OPTION_VERSION, "Print the version");

	print_heading(
		"\"panelctl COMMAND --help\" shows a command's arguments, options and examples.");
	output_line(
		"Exit status: 0 done, 1 refused or failed, 2 wrong usage, 3 no daemon or broker.");
}

void help_print_command(const struct command *command, const char *name)
{
	output_line("Usage: panelctl %s [OPTION...]%s%s", name, command->arguments ? " " : "",
		    command->arguments ? command->arguments : "");
	output_gap();
	output_entry("", 0, "%s. %s", command->summary, command->details ? command->details : "");
	if (command->actions)
		print_commands("Actions:", command->actions);

	print_heading("Options:");
	for (const struct command_option *own = command->options; own && own->summary; own++)
		print_option(own->option, own->summary);
	print_option(OPTION_HELP, "Print this help");

	if (command->lists_settings)
		print_settings();
	print_examples(command->examples);
}
