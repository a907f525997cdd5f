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

struct command_option {
	enum option option;
	const char *summary; /* what it does for this command; NULL ends the list */
};

#define COMMAND_OPTIONS(...) ((const struct command_option[]){ __VA_ARGS__, { 0 } })

#define SOCKET_SUMMARY "The daemon's socket; default: $PANELD_SOCKET, or " SOCKET_PATH
#define JSON_SUMMARY "Print the result as one line of JSON"

/* A table of these ends with a row that has no name. */
struct command {
	const char *name;
	const char *arguments;                /* for the help; NULL if it takes none */
	const char *summary;                  /* one line, for the list of commands */
	const char *details;                  /* more sentences for its own help, or NULL */
	const char *examples;                 /* one on each line */
	const struct command_option *options; /* or NULL */
	bool lists_settings;                  /* in its help */
	size_t min_arguments, max_arguments;
	command_handler *run;
	const struct command
		*actions; /* in place of `run`: its first argument names one of these */
};

/* Returns NULL if the table has no such row. */
const struct command *command_find(const struct command *table, const char *name);

/* Appends the names of its actions, if it has any, with commas between them. */
void command_list_actions(const struct command *command, char *buffer, size_t size);

/*
 * Checks the arguments and options against the row, and then runs the command. `name` is what the
 * user typed to select it, such as "fleet set".
 */
int command_run(const struct command *command, const char *name,
		const struct invocation *invocation, struct rpc_client *client,
		struct error *error);
