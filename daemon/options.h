/* paneld's command line. */
#pragma once

#include "lib/config/load.h"

#define EXIT_USAGE 2

struct options {
	struct config_request config;
	const char *socket;    /* NULL: the default */
	const char *state_dir; /* NULL: nothing is stored */
	bool check;
	bool asks_kernel_owned;
	const char *asked_backlight; /* for --backlight-unused, or NULL */
};

/* Returns -1 to go on, or the status to exit with. */
int options_parse(struct options *options, int argc, char **argv);
