/* Reads the VCD or CSV export of an oscilloscope or a logic analyser, in constant memory. */
#pragma once

#include <stdbool.h>

#include "lib/base/error.h"

#define CAPTURE_MAX_CHANNELS 64
#define CAPTURE_NAME_SIZE 64
#define CAPTURE_MAX_NS (INT64_C(1000) * HOUR * 24 * 3650)

/* What the user says about the file. Each is 0 if it is not given. */
struct capture_options {
	double rate_hz;      /* within the limits of sample-rate.h */
	double time_unit_ns; /* of a CSV's time column */
};

struct capture {
	char names[CAPTURE_MAX_CHANNELS][CAPTURE_NAME_SIZE]; /* valid UTF-8 without controls */
	unsigned channel_count;
	bool seconds_assumed; /* the times have no unit */

	/* These are final when the whole file has been read. */
	double rate_hz;    /* 0 if nothing tells it */
	int64_t sample_ns; /* the uncertainty of a measured wait; at least 1 */
	int64_t end_ns;
};

enum sample_kind {
	SAMPLE_VALUE,
	SAMPLE_FLOATING, /* z */
	SAMPLE_UNKNOWN,  /* x, or an empty cell: the instrument recorded nothing */
};

struct sample {
	int64_t at_ns; /* from the first sample; it never falls, and is at most CAPTURE_MAX_NS */
	unsigned channel;
	enum sample_kind kind;
	double value; /* 0 or 1, or volts; infinite beyond the instrument's range */
};

/* A negative return ends the reading. */
struct capture_sink {
	/* Once, when the names are known. Sets a bit for each channel that `sample` is to see. */
	int (*begin)(void *context, const struct capture *capture, uint64_t *wanted,
		     struct error *error);
	int (*sample)(void *context, const struct sample *sample, struct error *error);
	/* From time to time, with the number of bytes that have been read. May be NULL. */
	void (*progress)(void *context, int64_t bytes);
	void *context;
};

/* Reads the descriptor of capture_open from its start. The content tells the format. */
int capture_read(struct capture *capture, int fd, const struct capture_options *options,
		 const struct capture_sink *sink, struct error *error);
