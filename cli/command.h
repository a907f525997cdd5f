/* One row of a table of commands. */
#pragma once

#include "cli/options.h"

struct rpc_client;

/*
 * The error decides the exit status: -EINVAL is a mistake of usage, -ENOTCONN means no daemon.
 * The client connects on its first call, so a command that makes none works offline.
 */
typedef int command_handler(const struct invocation *invocation, struct rpc_client *client,
			    struct error *error);

struct command {
	const char *name;
	const char *arguments; /* for the help */
	const char *summary;
	command_handler *run;
	size_t min_arguments, max_arguments;
	option_set options; /* beyond the common ones */
};

/* Checks the arguments and options against the row, and then runs the command. */
int command_run(const struct command *command, const struct invocation *invocation,
		struct rpc_client *client, struct error *error);
