/* The options, and the command line split into options, command and arguments. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

enum option {
	OPTION_SOCKET,
	OPTION_JSON,
	OPTION_NO_WAIT,
	OPTION_TRANSITION,
	OPTION_FOR,
	OPTION_PROFILE_DIR,
	OPTION_MODEL,
	OPTION_CONFIG,
	OPTION_MAP,
	OPTION_RATE,
	OPTION_TIME_UNIT,
	OPTION_THRESHOLD,
	OPTION_3D,
	OPTION_VCD,
	OPTION_SVG,
	OPTION_ON,
	OPTION_OFF,
	OPTION_OUTPUT,
	OPTION_BROKER,
	OPTION_PASSWORD_FILE,
	OPTION_CA_FILE,
	OPTION_CERT_FILE,
	OPTION_KEY_FILE,
	OPTION_PREFIX,
	OPTION_DISCOVERY_PREFIX,
	OPTION_TIMEOUT,
	OPTION_ALL,
	OPTION_GROUP,
	OPTION_ID,
	OPTION_STAGGER,
	OPTION_KEEP,
	OPTION_HELP,
	OPTION_VERSION,
	OPTION_COUNT,
};

struct option_info {
	const char *name;
	const char *value; /* what it takes, for the help; NULL for a switch */
	bool common;       /* every command accepts it, even one on which it has no effect */
};

extern const struct option_info option_table[OPTION_COUNT];

/* The strings are argv's. */
struct invocation {
	const char *options[OPTION_COUNT]; /* NULL unless given; "" for a switch */
	const char *command;               /* NULL if there is none */
	char **arguments;
	size_t argument_count;
};

/* Reorders argv. Options may stand anywhere; "-10" is an argument. */
int invocation_parse(struct invocation *invocation, int argc, char **argv, struct error *error);
