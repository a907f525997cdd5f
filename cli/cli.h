/* What the command line asked for, and the commands that can do it. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

enum option {
	OPTION_SOCKET,
	OPTION_JSON,
	OPTION_NO_WAIT,
	OPTION_TRANSITION,
	OPTION_PROFILE_DIR,
	OPTION_MODEL,
	OPTION_CONFIG,
	OPTION_MAP,
	OPTION_RATE,
	OPTION_3D,
	OPTION_VCD,
	OPTION_SVG,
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
	OPTION_HELP,
	OPTION_VERSION,
	OPTION_COUNT,
};
typedef uint64_t option_set;

struct option_info {
	const char *name;
	const char *value; /* what it takes, for the help; NULL for a switch */
	const char *summary;
	bool common; /* every command accepts it */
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

struct client;

/*
 * The error decides the exit status: -EINVAL is a mistake of usage, -ENOTCONN means no daemon.
 * The client connects on its first call, so a command that makes none works offline.
 */
typedef int command_handler(const struct invocation *invocation, struct client *client,
			    struct error *error);

struct command {
	const char *name;
	const char *arguments; /* for the help */
	const char *summary;
	command_handler *run;
	size_t min_arguments, max_arguments;
	option_set options; /* beyond the common ones */
};

/* Finds the command, checks its arguments and options against the table, and runs it. */
command_handler command_dispatch;
void command_print_help(void);

/* Makes one call, and shows its result or with --json prints it. */
int query(const struct invocation *invocation, struct client *client, const char *method,
	  json_t *params, void (*show)(json_t *result), struct error *error);

command_handler command_schedule, command_resume, command_reset_lamp, command_metrics;

int command_check(const struct command *command, const struct invocation *invocation,
		  struct error *error);

/* Fills in the parameters of panel.set from KEY=VALUE arguments and the options. */
int change_parse(const struct invocation *invocation, json_t *params, struct error *error);

/* The parameters of schedule.set, from "set LINE...", "clear" or "reset"; NULL without arguments.
 */
int schedule_parse(const struct invocation *invocation, json_t **params, struct error *error);

command_handler command_power, command_brightness, command_set;
command_handler command_status, command_info, command_clear_fault, command_reload, command_inject;
command_handler command_watch, command_trace, command_models, command_check_mode,
	command_auto_blank, command_fleet, command_verify;
