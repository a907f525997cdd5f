#include "daemon/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

static void print_help(void)
{
	fputs("Usage: paneld [OPTION]...\n"
	      "Powers an LCD module in the order and with the waits that its datasheet "
	      "requires.\n\n"
	      "  --config FILE      the config (" CONFIG_PATH ")\n"
	      "  --socket PATH      where to take JSON-RPC (" SOCKET_PATH ")\n"
	      "  --state-dir DIR    where settings are stored (" STATE_DIR ")\n"
	      "  --simulate         drive a simulated module; needs no root\n"
	      "  --model MODEL      a shipped profile or a path, instead of the config's\n"
	      "  --profile-dir DIR  look for profiles here first\n"
	      "  --check            validate, print the sequence, and exit; moves no line\n"
	      "  --kernel-owned     exit with 0 if the kernel owns the config's display\n"
	      "  --backlight-unused backlight:NAME\n"
	      "                     exit with 0 if no config names this backlight\n"
	      "  --help, --version\n\n"
	      "Try it without hardware: paneld --simulate --model MODEL (see \"panelctl "
	      "models\").\n",
	      stdout);
}

/* A simulation keeps away from a real panel's files unless it is pointed at them. */
static void fill_defaults(struct options *options)
{
	if (!options->config.path && !(options->config.simulate && options->config.model))
		options->config.path = CONFIG_PATH;
	if (!options->state_dir && !options->config.simulate)
		options->state_dir = STATE_DIR;
}

int options_parse(struct options *options, int argc, char **argv)
{
	static const struct option known[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "socket", required_argument, NULL, 's' },
		{ "state-dir", required_argument, NULL, 'd' },
		{ "simulate", no_argument, NULL, 'S' },
		{ "model", required_argument, NULL, 'm' },
		{ "profile-dir", required_argument, NULL, 'p' },
		{ "check", no_argument, NULL, 'C' },
		{ "kernel-owned", no_argument, NULL, 'K' },
		{ "backlight-unused", required_argument, NULL, 'B' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};

	*options = (struct options){ 0 };
	for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
		switch (option) {
		case 'c':
			options->config.path = optarg;
			break;
		case 's':
			options->socket = optarg;
			break;
		case 'd':
			options->state_dir = optarg;
			break;
		case 'S':
			options->config.simulate = true;
			break;
		case 'm':
			options->config.model = optarg;
			break;
		case 'p':
			options->config.profile_dir = optarg;
			break;
		case 'C':
			options->check = true;
			break;
		case 'K':
			options->asks_kernel_owned = true;
			break;
		case 'B':
			options->asked_backlight = optarg;
			break;
		case 'h':
			print_help();
			return EXIT_SUCCESS;
		case 'V':
			puts("paneld " PACKAGE_VERSION);
			return EXIT_SUCCESS;
		default:
			fputs("paneld: \"paneld --help\" lists the options\n", stderr);
			return EXIT_USAGE;
		}
	}
	if (optind < argc) {
		fprintf(stderr, "paneld: unexpected argument \"%s\"; commands go to panelctl\n",
			argv[optind]);
		return EXIT_USAGE;
	}
	fill_defaults(options);
	return -1;
}
