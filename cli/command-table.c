#include "cli/command-table.h"

#include <errno.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/fleet/actions.h"
#include "cli/output.h"
#include "cli/setup/setup.h"
#include "cli/trace/trace.h"
#include "cli/verify/verify.h"
#include "cli/video-switch/video-switch.h"
#include "lib/base/text.h"
#include "lib/model/settings.h"

#define HELP_COLUMN 25
#define OFFLINE (BIT(OPTION_MODEL) | BIT(OPTION_PROFILE_DIR))
#define CHANGES (BIT(OPTION_TRANSITION) | BIT(OPTION_FOR))

static const struct command command_table[] = {
	{ "status", "", "Show the settings and what the panel is doing", command_status, 0, 0, 0 },
	{ "info", "", "Show the module, its limits and its rules", command_info, 0, 0, 0 },
	{ "on", "", "Power up and light the backlight", command_power, 0, 0, CHANGES },
	{ "standby", "", "Switch logic and video on, and the backlight off", command_power, 0, 0,
	  CHANGES },
	{ "off", "", "Power down", command_power, 0, 0, CHANGES },
	{ "toggle", "", "Switch off if it is on, and otherwise on", command_power, 0, 0, CHANGES },
	{ "brightness", "N|+N|-N", "Set, raise or lower the brightness", command_brightness, 1, 1,
	  CHANGES },
	{ "set", "KEY=VALUE...", "Change settings; if one is refused, none changes", command_set, 1,
	  SIZE_MAX, CHANGES },
	{ "watch", "", "Print each change and event as it happens", command_watch, 0, 0, 0 },
	{ "clear-fault", "", "Clear a latched fault", command_clear_fault, 0, 0, 0 },
	{ "reload", "", "Read the config again; a bad one is refused", command_reload, 0, 0, 0 },
	{ "schedule", "[set LINE...|clear|reset]",
	  "Show the coming changes, or replace the schedule", command_schedule, 0, SIZE_MAX, 0 },
	{ "resume", "", "Return control to the schedule and the light sensor", command_resume, 0, 0,
	  0 },
	{ "reset-lamp", "", "Reset the hours and starts, for a new lamp", command_reset_lamp, 0, 0,
	  0 },
	{ "metrics", "", "Print the status for Prometheus", command_metrics, 0, 0, 0 },
	{ "trace", "", "Show the last edges, with each wait and its rule", command_trace, 0, 0,
	  BIT(OPTION_VCD) | BIT(OPTION_SVG) },
	{ "verify", "CAPTURE", "Check a scope's or a logic analyser's export against the rules",
	  command_verify, 1, 1,
	  OFFLINE | BIT(OPTION_CONFIG) | BIT(OPTION_MAP) | BIT(OPTION_RATE) |
		  BIT(OPTION_TIME_UNIT) | BIT(OPTION_THRESHOLD) | BIT(OPTION_SVG) },
	{ "setup", "", "Print a config for this machine; needs no daemon", command_setup, 0, 0,
	  OFFLINE },
	{ "video-switch", "", "Switch the video for paneld, with xrandr or your commands",
	  command_video_switch, 0, 0,
	  BIT(OPTION_ON) | BIT(OPTION_OFF) | BIT(OPTION_OUTPUT) | BIT(OPTION_TIMEOUT) },
	{ "models", "", "List the profiles; needs no daemon", command_models, 0, 0,
	  BIT(OPTION_PROFILE_DIR) },
	{ "check-mode", "[MODE|FILE|-]", "Check video modes against the module's limits",
	  command_check_mode, 0, SIZE_MAX, OFFLINE | BIT(OPTION_RATE) | BIT(OPTION_3D) },
	{ "auto-blank", "", "Blank for half a second, as for a change of format",
	  command_auto_blank, 0, 0, 0 },
	{ "inject", "SIGNAL 0|1|auto", "Force an input of the simulator, or release it",
	  command_inject, 2, 2, 0 },
	{ "fleet", "ACTION", "Control many panels through their MQTT broker", command_fleet, 1,
	  SIZE_MAX, FLEET_OPTIONS },
};

int command_dispatch(const struct invocation *invocation, struct rpc_client *client,
		     struct error *error)
{
	struct spelling guess = { .word = invocation->command };

	if (!invocation->command)
		return error_set(error, -EINVAL, "no command given; see panelctl --help");
	for (size_t i = 0; i < ARRAY_SIZE(command_table); i++) {
		const struct command *command = &command_table[i];

		if (strcmp(invocation->command, command->name) == 0)
			return command_run(command, invocation, client, error);
		spelling_offer(&guess, command->name);
	}
	if (guess.best)
		return error_set(error, -EINVAL, "unknown command \"%s\"; did you mean %s?",
				 guess.word, guess.best);
	return error_set(error, -EINVAL, "unknown command \"%s\"; see panelctl --help", guess.word);
}

static void help_heading(const char *heading)
{
	output_gap();
	output_line("%s", heading);
}

static void help_entry(const char *name, const char *takes, const char *summary)
{
	char synopsis[64] = "";

	text_append(synopsis, sizeof(synopsis), "%s %s", name, takes ? takes : "");
	output_line("  %-*s %s", HELP_COLUMN, synopsis, summary);
}

void command_print_help(void)
{
	output_line("Usage: panelctl [OPTION...] COMMAND [ARGUMENT...]");

	help_heading("Commands:");
	for (size_t i = 0; i < ARRAY_SIZE(command_table); i++)
		help_entry(command_table[i].name, command_table[i].arguments,
			   command_table[i].summary);

	help_heading("Fleet actions:");
	for (const struct command *action = fleet_actions; action->name; action++)
		help_entry(action->name, action->arguments, action->summary);

	help_heading("Options:");
	for (size_t i = 0; i < OPTION_COUNT; i++)
		help_entry(option_table[i].name, option_table[i].value, option_table[i].summary);

	help_heading("Settings (panelctl info shows which ones a panel offers):");
	for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
		char values[256] = "";

		setting_describe(setting, values, sizeof(values));
		help_entry(setting_table[setting].key, NULL, values);
		help_entry("", NULL, setting_table[setting].summary);
	}

	help_heading("Exit status: 0 done, 1 refused or failed, 2 usage, 3 no daemon or broker.");
}
