#include "cli/command-table.h"

#include "cli/commands/commands.h"
#include "cli/fleet/actions.h"
#include "cli/setup/setup.h"
#include "cli/trace/trace.h"
#include "cli/verify/verify.h"
#include "cli/video-switch/video-switch.h"

/* clang-format off */
#define SOCKET_OPTION { OPTION_SOCKET, SOCKET_SUMMARY }
#define JSON_OPTION { OPTION_JSON, JSON_SUMMARY }
#define PROFILE_DIR_OPTION \
	{ OPTION_PROFILE_DIR, "Search this folder for profiles first; default: $PANELD_PROFILE_DIR" }
/* clang-format on */

static const struct command_option call_options[] = { JSON_OPTION, SOCKET_OPTION, { 0 } };

static const struct command_option change_options[] = {
	{ OPTION_FOR, "Undo the change after this time" },
	{ OPTION_TRANSITION, "Fade the backlight over this time" },
	{ OPTION_NO_WAIT, "Do not wait until the change is complete" },
	{ OPTION_JSON, "Print the new status as one line of JSON" },
	SOCKET_OPTION,
	{ 0 },
};

const struct command command_table[] = {
	{
		.name = "status",
		.summary = "Show whether the screen is on, why, and what is wrong",
		.details = "On a terminal it prints a summary. To a pipe or a file it prints every "
			   "key and its value.",
		.examples = "panelctl status\n"
			    "panelctl status --all",
		.options = COMMAND_OPTIONS({ OPTION_ALL, "Print every key, also on a terminal" },
					   { OPTION_JSON, "Print every key as one line of JSON" },
					   SOCKET_OPTION),
		.run = command_status,
	},
	{
		.name = "info",
		.summary = "Show the module, its settings, its limits and its rules",
		.examples = "panelctl info",
		.options = call_options,
		.run = command_info,
	},
	{
		.name = "on",
		.summary = "Power up and light the backlight",
		.examples = "panelctl on\n"
			    "panelctl on --for 300",
		.options = change_options,
		.run = command_power,
	},
	{
		.name = "standby",
		.summary = "Switch logic and video on, and the backlight off",
		.examples = "panelctl standby",
		.options = change_options,
		.run = command_power,
	},
	{
		.name = "off",
		.summary = "Power down",
		.examples = "panelctl off --transition 2",
		.options = change_options,
		.run = command_power,
	},
	{
		.name = "toggle",
		.summary = "Switch off if power is on, and otherwise switch on",
		.examples = "panelctl toggle",
		.options = change_options,
		.run = command_power,
	},
	{
		.name = "brightness",
		.arguments = "N|+N|-N",
		.summary = "Set, raise or lower the brightness",
		.details = "N is from 1 to 100. The power does not change.",
		.examples = "panelctl brightness 40 --transition 2\n"
			    "panelctl brightness -10",
		.options = change_options,
		.min_arguments = 1,
		.max_arguments = 1,
		.run = command_brightness,
	},
	{
		.name = "set",
		.arguments = "KEY=VALUE...",
		.summary = "Change one or more settings",
		.details = "If one value is refused, no setting changes.",
		.examples = "panelctl set power=on brightness=70",
		.options = change_options,
		.lists_settings = true,
		.min_arguments = 1,
		.max_arguments = SIZE_MAX,
		.run = command_set,
	},
	{
		.name = "watch",
		.summary = "Print each change and event when it happens",
		.examples = "panelctl watch",
		.options = COMMAND_OPTIONS(
			{ OPTION_JSON, "Print each status and event as one line of JSON" },
			SOCKET_OPTION),
		.run = command_watch,
	},
	{
		.name = "clear-fault",
		.summary = "Clear a latched fault, so that the panel can start again",
		.examples = "panelctl clear-fault",
		.options = call_options,
		.run = command_clear_fault,
	},
	{
		.name = "reload",
		.summary = "Read the config again",
		.details = "A config with a mistake is refused, and the old one stays in use.",
		.examples = "panelctl reload",
		.options = call_options,
		.run = command_reload,
	},
	{
		.name = "schedule",
		.arguments = "[set LINE...|clear|reset]",
		.summary = "Show or replace the schedule",
		.details = "\"set\" stores a new schedule, \"clear\" stores an empty one, and "
			   "\"reset\" "
			   "returns to the schedule in the config.",
		.examples = "panelctl schedule\n"
			    "panelctl schedule set 'mon-fri 07:30-22:00' 'sat 10:00-16:00 40%'",
		.options = call_options,
		.max_arguments = SIZE_MAX,
		.run = command_schedule,
	},
	{
		.name = "resume",
		.summary = "Return control to the schedule and the light sensor",
		.details = "It also ends all temporary changes.",
		.examples = "panelctl resume",
		.options = call_options,
		.run = command_resume,
	},
	{
		.name = "reset-lamp",
		.summary = "Set the backlight hours and lamp starts to 0, for a new lamp",
		.examples = "panelctl reset-lamp",
		.options = call_options,
		.run = command_reset_lamp,
	},
	{
		.name = "metrics",
		.summary = "Print the status for Prometheus",
		.examples = "panelctl metrics > paneld.prom",
		.options = COMMAND_OPTIONS(SOCKET_OPTION),
		.run = command_metrics,
	},
	{
		.name = "trace",
		.summary = "Show the last signal edges, with each wait and its rule",
		.examples = "panelctl trace\n"
			    "panelctl trace --svg > timing.svg",
		.options = COMMAND_OPTIONS(
			{ OPTION_SVG, "Draw a timing diagram" },
			{ OPTION_VCD, "Print a VCD file, for PulseView or GTKWave" },
			{ OPTION_JSON, "Print the edges as one line of JSON" }, SOCKET_OPTION),
		.run = command_trace,
	},
	{
		.name = "verify",
		.arguments = "FILE|-",
		.summary = "Check a capture of the signals against the rules",
		.details =
			"The file is a VCD or CSV from an oscilloscope or a logic analyser. Give "
			"--model or --config. It needs no daemon.",
		.examples = "panelctl verify --model V460H1-LH9 --map vcc=CH1,vbl=CH2,pwm=CH3 "
			    "scope.csv",
		.options = COMMAND_OPTIONS(
			{ OPTION_MODEL, "The module's profile, as a name or a path" },
			{ OPTION_CONFIG, "Take the model and its limits from this config" },
			{ OPTION_MAP,
			  "The channel of each signal: SIGNAL=CHANNEL,...; !CHANNEL inverts it" },
			{ OPTION_RATE,
			  "The sample rate, such as 500k; a CSV without times needs it" },
			{ OPTION_TIME_UNIT, "The unit of the times in a CSV" },
			{ OPTION_THRESHOLD, "SIGNAL=VOLTS,...; default: found from the levels" },
			{ OPTION_SVG, "Draw the capture in place of the report" },
			{ OPTION_JSON, "Print the report as one line of JSON" },
			PROFILE_DIR_OPTION),
		.min_arguments = 1,
		.max_arguments = 1,
		.run = command_verify,
	},
	{
		.name = "setup",
		.summary = "Print a config for this machine",
		.details = "It needs no daemon and no root, and it changes nothing.",
		.examples = "panelctl setup > paneld.conf",
		.options = COMMAND_OPTIONS(
			{ OPTION_MODEL, "List the signals of this module, for you to fill in" },
			PROFILE_DIR_OPTION),
		.run = command_setup,
	},
	{
		.name = "video-switch",
		.summary = "Switch the video for paneld, with xrandr or your commands",
		.details =
			"It is for a config with \"video = command\". Run it as the user who owns "
			"the display. It runs until you stop it.",
		.examples =
			"panelctl video-switch --on 'ddcutil setvcp d6 1' --off 'ddcutil setvcp "
			"d6 4'",
		.options = COMMAND_OPTIONS(
			{ OPTION_OUTPUT,
			  "The output, as xrandr names it; default: the primary or only one" },
			{ OPTION_ON,
			  "A shell command that switches the video on, in place of xrandr" },
			{ OPTION_OFF, "A shell command that switches it off; give both" },
			{ OPTION_TIMEOUT, "How long one switch may take; default: 8" },
			SOCKET_OPTION),
		.run = command_video_switch,
	},
	{
		.name = "models",
		.summary = "List the module profiles on this machine",
		.details = "It needs no daemon.",
		.examples = "panelctl models",
		.options = COMMAND_OPTIONS(JSON_OPTION, PROFILE_DIR_OPTION),
		.run = command_models,
	},
	{
		.name = "check-mode",
		.arguments = "[MODE|FILE|-]",
		.summary = "Check video modes against the module's limits",
		.details = "It reads modelines, EDIDs, and the output of tools such as cvt and "
			   "\"xrandr --verbose\". \"-\" is standard input.",
		.examples = "panelctl check-mode 148.5 1920 2008 2052 2200 1080 1084 1089 1125\n"
			    "panelctl check-mode --model V460H1-LH9 --rate 60",
		.options = COMMAND_OPTIONS(
			{ OPTION_RATE, "Print a legal mode for this frame rate" },
			{ OPTION_3D, "Use the limits for 3D" },
			{ OPTION_MODEL, "Use this profile's limits; no daemon is then needed" },
			PROFILE_DIR_OPTION, JSON_OPTION, SOCKET_OPTION),
		.max_arguments = SIZE_MAX,
		.run = command_check_mode,
	},
	{
		.name = "auto-blank",
		.summary = "Make the picture black for half a second",
		.details = "Use it while the video format changes. The code pins must be wired.",
		.examples = "panelctl auto-blank",
		.options = call_options,
		.run = command_auto_blank,
	},
	{
		.name = "inject",
		.arguments = "SIGNAL 0|1|auto",
		.summary = "Force the level of an input in the simulator",
		.details = "With \"auto\" the simulator controls the input again.",
		.examples = "panelctl inject status 0",
		.options = call_options,
		.min_arguments = 2,
		.max_arguments = 2,
		.run = command_inject,
	},
	{
		.name = "fleet",
		.arguments = "ACTION",
		.summary = "Control many panels through their MQTT broker",
		.details = "\"panelctl fleet ACTION --help\" shows the options of an action.",
		.examples = "panelctl fleet list --broker mqtt://broker.example",
		.actions = fleet_actions,
	},
	/* dispatch.c runs this one, since it needs this table. */
	{
		.name = "help",
		.arguments = "[COMMAND [ACTION]]",
		.summary = "Show the help of a command",
		.examples = "panelctl help fleet set",
	},
	{ 0 },
};
