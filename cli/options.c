/* Splits the command line. getopt is not used, since it would read "brightness -10" as options. */
#include "cli/options.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/text.h"

const struct option_info option_table[OPTION_COUNT] = {
	[OPTION_SOCKET] = { "--socket", "PATH", true },
	[OPTION_JSON] = { "--json", NULL, true },
	[OPTION_NO_WAIT] = { "--no-wait", NULL, true },
	[OPTION_TRANSITION] = { "--transition", "SECONDS", false },
	[OPTION_FOR] = { "--for", "SECONDS", false },
	[OPTION_PROFILE_DIR] = { "--profile-dir", "DIR", false },
	[OPTION_MODEL] = { "--model", "MODEL", false },
	[OPTION_CONFIG] = { "--config", "FILE", false },
	[OPTION_MAP] = { "--map", "PAIRS", false },
	[OPTION_RATE] = { "--rate", "HZ", false },
	[OPTION_TIME_UNIT] = { "--time-unit", "s|ms|us|ns|ps", false },
	[OPTION_THRESHOLD] = { "--threshold", "PAIRS", false },
	[OPTION_3D] = { "--3d", NULL, false },
	[OPTION_VCD] = { "--vcd", NULL, false },
	[OPTION_SVG] = { "--svg", NULL, false },
	[OPTION_ON] = { "--on", "COMMAND", false },
	[OPTION_OFF] = { "--off", "COMMAND", false },
	[OPTION_OUTPUT] = { "--output", "NAME", false },
	[OPTION_BROKER] = { "--broker", "URL", false },
	[OPTION_PASSWORD_FILE] = { "--password-file", "FILE", false },
	[OPTION_CA_FILE] = { "--ca-file", "FILE", false },
	[OPTION_CERT_FILE] = { "--cert-file", "FILE", false },
	[OPTION_KEY_FILE] = { "--key-file", "FILE", false },
	[OPTION_PREFIX] = { "--prefix", "TOPIC", false },
	[OPTION_DISCOVERY_PREFIX] = { "--discovery-prefix", "TOPIC", false },
	[OPTION_TIMEOUT] = { "--timeout", "SECONDS", false },
	[OPTION_ALL] = { "--all", NULL, false },
	[OPTION_GROUP] = { "--group", "NAME", false },
	[OPTION_ID] = { "--id", "ID", false },
	[OPTION_STAGGER] = { "--stagger", "SECONDS", false },
	[OPTION_KEEP] = { "--keep", NULL, false },
	[OPTION_HELP] = { "--help", NULL, true },
	[OPTION_VERSION] = { "--version", NULL, true },
};

static bool is_option(const char *word)
{
	/* The words of a mode for check-mode, such as --newmode and -hsync, are arguments. */
	if (strcmp(word, "--newmode") == 0)
		return false;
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
	return error_set(error, -EINVAL, "unknown option %s; see panelctl COMMAND --help", name);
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
