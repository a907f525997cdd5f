/* What the readers of the two capture formats share. */
#pragma once

#include "cli/capture/capture.h"
#include "cli/capture/cell.h"
#include "cli/capture/lines.h"

struct reader {
	int fd;
	const struct capture_options *options;
	struct capture *capture; /* its end_ns is the present time */
	const struct capture_sink *sink;
	struct error *error;

	bool timed; /* a time was read */
	long double origin_ns;
	uint64_t wanted;
	int64_t reported_bytes;
};

/* As lines_next, and it reports the progress. */
int reader_next_line(struct reader *reader, struct lines *lines);

int reader_add_channel(struct reader *reader, const char *name);

/* The file's own sample rate, and the step that its times are rounded to. Each may be 0. */
int reader_begin(struct reader *reader, double file_rate_hz, double tick_ns);

int reader_set_time(struct reader *reader, long double time_ns);

/* Passes a cell that is no text and no date to the sink. The scale is for one without a unit. */
int reader_set_value(struct reader *reader, unsigned channel, const struct cell *cell,
		     double scale);
