/* Reads a file line by line. Several of these can read one descriptor, each at its own place. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

#define LINE_SIZE 8192

/* Set `fd`, and zero the rest. */
struct lines {
	int fd;
	char text[LINE_SIZE];
	uint64_t number;       /* of the line in `text`, from 1 */
	int64_t offset;        /* how many bytes have been read */
	double sigrok_rate_hz; /* from a "META samplerate" line, which is skipped; else 0 */

	char chunk[2 * LINE_SIZE];
	size_t used, filled;
	bool after_cr;
};

/* Returns 1 with the next line that is not blank, or 0 at the end. LF, CRLF and CR end a line. */
int lines_next(struct lines *lines, struct error *error);

/* Puts "line N" before the error's text if the code is negative. Returns the code. */
int lines_blame(uint64_t number, int code, struct error *error);
