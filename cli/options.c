/* Splits the command line. getopt is not used, since it would read "brightness -10" as options. */
#include "cli/options.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/text.h"

const struct option_info option_table[OPTION_COUNT] = {
	[OPTION_SOCKET] = { "--socket", "PATH", "Default: $PANELD_SOCKET, or " SOCKET_PATH, true },
	[OPTION_JSON] = { "--json", NULL, "Print the result as one line of JSON", true },
	[OPTION_NO_WAIT] = { "--no-wait", NULL, "Do not wait until a change is complete", true },
	[OPTION_TRANSITION] = { "--transition", "SECONDS", "Fade to the new brightness", false },
	[OPTION_FOR] = { "--for", "SECONDS", "Undo the change after this long", false },
	[OPTION_PROFILE_DIR] = { "--profile-dir", "DIR",
				 "More profiles; default: $PANELD_PROFILE_DIR", false },
	[OPTION_MODEL] = { "--model", "MODEL", "A profile's name or path, to work offline", false },
	[OPTION_CONFIG] = { "--config", "FILE", "verify: use this config's model and limits",
			    false },
	[OPTION_MAP] = { "--map", "PAIRS", "verify: SIGNAL=CHANNEL,...; !CHANNEL inverts", false },
	[OPTION_RATE] = { "--rate", "HZ", "check-mode: propose a legal mode; verify: sample rate",
			  false },
	[OPTION_TIME_UNIT] = { "--time-unit", "UNIT", "verify: s, ms, us or ns, for a CSV's times",
			       false },
	[OPTION_THRESHOLD] = { "--threshold", "PAIRS",
			       "verify: SIGNAL=VOLTS,...; default: found from the levels", false },
	[OPTION_3D] = { "--3d", NULL, "check-mode: use the limits for 3D", false },
	[OPTION_VCD] = { "--vcd", NULL, "trace: write a file for PulseView or GTKWave", false },
	[OPTION_SVG] = { "--svg", NULL, "trace, verify: draw a timing diagram", false },
	[OPTION_ON] = { "--on", "COMMAND", "video-switch: a shell command, in place of xrandr",
			false },
	[OPTION_OFF] = { "--off", "COMMAND", "video-switch: the command that goes with --on",
			 false },
	[OPTION_OUTPUT] = { "--output", "NAME", "video-switch: the output, as xrandr names it",
			    false },
	[OPTION_BROKER] = { "--broker", "URL",
			    "fleet: mqtt[s]://[USER@]HOST[:PORT], or $PANELD_BROKER", false },
	[OPTION_PASSWORD_FILE] = { "--password-file", "FILE",
				   "fleet: the password, or $PANELD_BROKER_PASSWORD", false },
	[OPTION_CA_FILE] = { "--ca-file", "FILE", "fleet: trust this CA instead of the system's",
			     false },
	[OPTION_CERT_FILE] = { "--cert-file", "FILE", "fleet: a client certificate", false },
	[OPTION_KEY_FILE] = { "--key-file", "FILE", "fleet: the client certificate's key", false },
	[OPTION_PREFIX] = { "--prefix", "TOPIC", "fleet: the panels' prefix; default: paneld",
			    false },
	[OPTION_DISCOVERY_PREFIX] = { "--discovery-prefix", "TOPIC",
				      "fleet forget: default: homeassistant", false },
	[OPTION_TIMEOUT] = { "--timeout", "SECONDS",
			     "fleet: for answers (30); video-switch: for a switch (8)", false },
	[OPTION_ALL] = { "--all", NULL, "fleet: every panel", false },
	[OPTION_GROUP] = { "--group", "NAME", "fleet: the panels of a group", false },
	[OPTION_ID] = { "--id", "ID", "fleet: one panel", false },
	[OPTION_STAGGER] = { "--stagger", "SECONDS", "fleet set: spread power-up over this long",
			     false },
	[OPTION_KEEP] = { "--keep", NULL, "fleet: a standing order, also for panels that are away",
			  false },
	[OPTION_HELP] = { "--help", NULL, "Print this help", true },
	[OPTION_VERSION] = { "--version", NULL, "Print the version", true },
};

static bool is_option(const char *word)
{
	/* A modeline's flags, such as -hsync, are arguments too. */
	return word[0] == '-' && (word[1] == '-' || (isalpha((unsigned char)word[1]) && !word[2]));
}

static int option_find(const char *word, struct error *error)
{
	char name[64];
	struct spelling guess = { .word = name };

	text_copy(name, MIN(sizeof(name), strcspn(word, "=") + 1), word);
	if (strcmp(name, "-h") == 0)
		return OPTION_HELP;
	for (int option = 0; option < OPTION_COUNT; option++) {
		if (strcmp(name, option_table[option].name) == 0)
			return option;
		spelling_offer(&guess, option_table[option].name);
	}
	if (guess.best)
		return error_set(error, -EINVAL, "unknown option %s; did you mean %s?", name,
				 guess.best);
	return error_set(error, -EINVAL, "unknown option %s; see panelctl --help", name);
}

/* words ends with NULL. Returns how many of them belong to the option. */
static int option_take(struct invocation *invocation, char *const *words, struct error *error)
{
	const int option = option_find(words[0], error);
	if (option < 0)
		return option;

	const struct option_info *info = &option_table[option];
	const char *equals = strchr(words[0], '=');
	if (!info->value) {
		invocation->options[option] = "";
		return equals ? error_set(error, -EINVAL, "%s takes no value", info->name) : 1;
	}

	const char *value = equals ? equals + 1 : words[1];
	if (!value || !*value)
		return error_set(error, -EINVAL, "%s needs a value: %s %s", info->name, info->name,
				 info->value);
	/* Keeping only the last would silently leave out panels or channels. */
	if (invocation->options[option] && (option == OPTION_GROUP || option == OPTION_ID ||
					    option == OPTION_MAP || option == OPTION_THRESHOLD))
		return error_set(error, -EINVAL, "%s is given twice; give it once", info->name);
	invocation->options[option] = value;
	return equals ? 1 : 2;
}

int invocation_parse(struct invocation *invocation, int argc, char **argv, struct error *error)
{
	bool options_ended = false;

	*invocation = (struct invocation){ .arguments = argv };
	for (int at = 1, taken = 0; at < argc; at += taken) {
		taken = 1;
		if (!options_ended && strcmp(argv[at], "--") == 0)
			options_ended = true;
		else if (!options_ended && is_option(argv[at]))
			taken = option_take(invocation, &argv[at], error);
		else if (!invocation->command)
			invocation->command = argv[at];
		else
			invocation->arguments[invocation->argument_count++] = argv[at];
		if (taken < 0)
			return taken;
	}
	return 0;
}
