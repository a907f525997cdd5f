/* Streams a logic analyser's VCD or CSV export in constant memory. */
#pragma once

#include <stdio.h>

#include "lib/base/error.h"

#define CAPTURE_MAX_CHANNELS 64
#define CAPTURE_NAME_SIZE 64
#define CAPTURE_LINE_SIZE 8192
#define CAPTURE_MAX_NS (INT64_C(1000) * HOUR * 24 * 3650)

struct capture {
	char names[CAPTURE_MAX_CHANNELS][CAPTURE_NAME_SIZE]; /* valid UTF-8 without controls */
	unsigned channel_count;
	double rate_hz; /* the caller's if given; else the file's; 0 if neither gives one */

	/* As far as the file has been read. */
	int64_t sample_ns; /* the uncertainty of a measured wait; at least 1 */
	int64_t end_ns;
};

/* A negative return ends the reading. */
struct capture_sink {
	/* Once, when the names are known. Sets a bit for each channel that `change` is to see. */
	int (*begin)(void *context, const struct capture *capture, uint64_t *wanted,
		     struct error *error);
	/*
	 * A channel's first value, and each different one: 0, 1, NAN for x and z, or a real number.
	 * Times count from the first sample, never fall, and are at most CAPTURE_MAX_NS.
	 */
	int (*change)(void *context, int64_t at_ns, unsigned channel, double value,
		      struct error *error);
	void *context;
};

/* The format is detected from the content. rate_hz is 0 or within the limits. An error names the
 * line. */
int capture_read(struct capture *capture, FILE *file, double rate_hz,
		 const struct capture_sink *sink, struct error *error);
