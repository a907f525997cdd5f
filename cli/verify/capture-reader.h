/* What the readers of the two capture formats share. */
#pragma once

#include <stdbool.h>

#include "cli/verify/capture.h"

struct reader {
	FILE *file;
	struct capture *capture; /* its end_ns is the present time */
	const struct capture_sink *sink;
	struct error *error;

	char buffer[CAPTURE_LINE_SIZE];
	char *line; /* within the buffer, trimmed */
	uint64_t line_number;

	double file_rate_hz; /* 0 if the file gives none */
	double tick_ns;      /* the step of the file's times, if it has one */
	bool timed;          /* a time was read */
	long double origin_ns;

	uint64_t wanted, known;
	double values[CAPTURE_MAX_CHANNELS];
};

/* Returns 1 with the next line that is not blank, or 0 at the end. */
int reader_next_line(struct reader *reader);

int reader_add_channel(struct reader *reader, const char *name);
int reader_begin(struct reader *reader);
void reader_set_tick(struct reader *reader, double tick_ns);
int reader_set_time(struct reader *reader, long double time_ns);
int reader_set_value(struct reader *reader, unsigned channel, double value);

/* Reads 0, 1, x, z or a finite number. */
bool reader_parse_value(const char *text, double *value);

/* Nanoseconds in "ms" or "milliseconds"; 0 if it is no unit of time. */
double reader_unit_ns(const char *unit);

/* Both start at the present line. */
int reader_read_vcd(struct reader *reader);
int reader_read_csv(struct reader *reader);
