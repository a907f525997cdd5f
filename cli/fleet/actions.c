#include "cli/fleet/actions.h"

/* clang-format off */
#define CONNECTION_OPTIONS \
	{ OPTION_BROKER, "mqtt[s]://[USER@]HOST[:PORT]; default: $PANELD_BROKER" }, \
	{ OPTION_PASSWORD_FILE, "A file with the password; default: use $PANELD_BROKER_PASSWORD" }, \
	{ OPTION_CA_FILE, "Trust this certificate authority in place of the system's" }, \
	{ OPTION_CERT_FILE, "A client certificate" }, \
	{ OPTION_KEY_FILE, "The key of the client certificate" }, \
	{ OPTION_PREFIX, "The topic prefix of the panels; default: paneld" }, \
	{ OPTION_TIMEOUT, "How long to wait for answers; default: 30" }
#define KEEP_OPTION \
	{ OPTION_KEEP, "Store the change as a standing order, so that offline panels get it later" }
/* clang-format on */

const struct command fleet_actions[] = {
	{
		.name = "list",
		.summary = "Show each panel and its condition",
		.examples = "panelctl fleet list --broker mqtt://broker.example",
		.options = COMMAND_OPTIONS({ OPTION_ALL, "Show all panels; this is the default" },
					   { OPTION_GROUP, "Show the panels of this group" },
					   { OPTION_ID, "Show one panel" },
					   { OPTION_JSON, "Print the panels as one line of JSON" },
					   CONNECTION_OPTIONS),
		.run = fleet_list,
	},
	{
		.name = "watch",
		.summary = "Print each change and event when it happens",
		.examples = "panelctl fleet watch --group north",
		.options = COMMAND_OPTIONS(
			{ OPTION_ALL, "Show all panels; this is the default" },
			{ OPTION_GROUP, "Show the panels of this group" },
			{ OPTION_ID, "Show one panel" },
			{ OPTION_JSON, "Print each change and event as one line of JSON" },
			CONNECTION_OPTIONS),
		.run = fleet_watch,
	},
	{
		.name = "metrics",
		.summary = "Print each panel's status for Prometheus",
		.examples = "panelctl fleet metrics > fleet.prom",
		.options = COMMAND_OPTIONS({ OPTION_ALL, "Show all panels; this is the default" },
					   { OPTION_GROUP, "Show the panels of this group" },
					   { OPTION_ID, "Show one panel" }, CONNECTION_OPTIONS),
		.run = fleet_metrics,
	},
	{
		.name = "set",
		.arguments = "KEY=VALUE...",
		.summary = "Change the settings of many panels, and wait for their answers",
		.details = "Give --all, --group or --id.",
		.examples = "panelctl fleet set --group north power=on --stagger 30\n"
			    "panelctl fleet set --all --keep brightness=60",
		.options = COMMAND_OPTIONS(
			{ OPTION_ALL, "Change all panels" },
			{ OPTION_GROUP, "Change the panels of this group" },
			{ OPTION_ID, "Change one panel" }, KEEP_OPTION,
			{ OPTION_FOR, "Undo the change after this time" },
			{ OPTION_TRANSITION, "Fade the backlight over this time" },
			{ OPTION_STAGGER, "Spread the power-ups over this time" },
			{ OPTION_NO_WAIT, "A panel confirms when it accepts the change, not when "
					  "the change is complete" },
			{ OPTION_JSON, "Print the answers as one line of JSON" },
			CONNECTION_OPTIONS),
		.lists_settings = true,
		.min_arguments = 1,
		.max_arguments = SIZE_MAX,
		.run = fleet_set,
	},
	{
		.name = "schedule",
		.arguments = "[set LINE...|clear|reset]",
		.summary = "Show or replace the schedule of many panels",
		.details = "\"set\" stores a new schedule, \"clear\" stores an empty one, and "
			   "\"reset\" "
			   "returns to the schedule in the config. These three need --all, --group "
			   "or --id.",
		.examples =
			"panelctl fleet schedule set 'mon-fri 07:30-22:00' --group north --keep",
		.options = COMMAND_OPTIONS({ OPTION_ALL, "Select all panels" },
					   { OPTION_GROUP, "Select the panels of this group" },
					   { OPTION_ID, "Select one panel" }, KEEP_OPTION,
					   { OPTION_JSON, "Print the answers as one line of JSON" },
					   CONNECTION_OPTIONS),
		.max_arguments = SIZE_MAX,
		.run = fleet_schedule,
	},
	{
		.name = "withdraw",
		.summary = "Remove a standing order from the broker",
		.details = "Give --all, --group or --id. The panels do not change.",
		.examples = "panelctl fleet withdraw --group north",
		.options = COMMAND_OPTIONS(
			{ OPTION_ALL, "Remove the order for all panels" },
			{ OPTION_GROUP, "Remove the order for the panels of this group" },
			{ OPTION_ID, "Remove the order for one panel" }, CONNECTION_OPTIONS),
		.run = fleet_withdraw,
	},
	{
		.name = "forget",
		.summary = "Remove the retained messages of a panel that is no longer used",
		.details = "The panel must be offline.",
		.examples = "panelctl fleet forget --id old-lobby",
		.options = COMMAND_OPTIONS(
			{ OPTION_ID, "The panel; required" },
			{ OPTION_DISCOVERY_PREFIX,
			  "Home Assistant's prefix; default: homeassistant" },
			{ OPTION_JSON, "Print the removed topics as one line of JSON" },
			CONNECTION_OPTIONS),
		.run = fleet_forget,
	},
	{ 0 },
};
