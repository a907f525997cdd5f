/* The lowest and highest value of a channel in each column of a drawing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define ENVELOPE_COLUMNS 900

/* Zero at first. */
struct envelope {
	struct envelope_column {
		bool known;
		float min, max;
	} columns[ENVELOPE_COLUMNS];
	bool holding;
	unsigned column;
	float value;
};

unsigned envelope_column(int64_t at_ns, int64_t end_ns);

/* A value lasts until the next. NAN starts a gap, and ends the channel. */
void envelope_add(struct envelope *envelope, unsigned column, double value);
