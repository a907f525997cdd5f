/* What each column of a CSV is: a time, a channel, or neither. */
#pragma once

#include "cli/capture/csv-head.h"
#include "cli/capture/reader.h"

#define CSV_NO_COLUMN CSV_MAX_COLUMNS

/* Most files have one time base. Some have one for each channel. */
struct time_base {
	unsigned column; /* CSV_NO_COLUMN if each row is one sample later than the row before */
	long double unit_ns;
	uint64_t channels;
};

struct csv_layout {
	char separator;
	bool comments_among_rows;
	uint64_t first_line; /* the number of the line that is the first row */
	unsigned width;      /* no value may stand beyond it */

	struct time_base bases[CAPTURE_MAX_CHANNELS];
	unsigned base_count;
	struct {
		unsigned column;
		double scale; /* to volts */
	} channels[CAPTURE_MAX_CHANNELS];
};

/* Adds the channels to the reader, and calls reader_begin. Fails if the time base is not certain.
 */
int csv_layout_find(struct csv_layout *layout, const struct csv_head *head, struct reader *reader);
