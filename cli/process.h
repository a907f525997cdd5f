/* Runs another program to its end, with a time limit. */
#pragma once

#include <stddef.h>

#include "lib/base/error.h"

struct process {
	const char *name;        /* for messages */
	const char *const *argv; /* NULL ends it; the first is searched for in $PATH */
	int64_t deadline_us;     /* at this time its whole process group is killed */
	char *output;            /* gets the end of its standard output; NULL leaves that as ours */
	size_t output_size;
};

/*
 * Succeeds if it exits with status 0. Otherwise the error says how it ended, and has the end of its
 * standard error. It does not wait for programs that were left running in the background.
 */
int process_run(const struct process *process, struct error *error);
