/* One cell of a table, or one value of a VCD: a number with its unit, a date, x or z. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum quantity {
	QUANTITY_NONE,
	QUANTITY_TIME,
	QUANTITY_VOLTS,
};

struct unit {
	enum quantity quantity;
	double scale; /* to nanoseconds, or to volts */
};

/* "ms", "Seconds", "mV". The quantity is QUANTITY_NONE for any other text. */
struct unit unit_find(const char *text);

/* Nanoseconds in the unit; 0 if it is no unit of time. */
double unit_find_ns(const char *text);

/* A time from this number on is taken as a Unix time, whatever its unit. */
#define CELL_UNIX_TIME_FROM 1e9L

enum cell_kind {
	CELL_EMPTY,
	CELL_TEXT,
	CELL_UNKNOWN,  /* x, NaN */
	CELL_FLOATING, /* z */
	CELL_NUMBER,   /* it may be infinite */
	CELL_DATE,     /* or a time of day */
};

struct cell {
	enum cell_kind kind;
	long double number; /* of a date, the seconds within its minute */
	double remainder;   /* what `number` is too short to hold of a Unix time */
	struct unit unit;
	int64_t minute_s; /* of a date: its minute, in seconds. It is kept apart for precision */
};

/* The text is trimmed. A number may have a decimal comma, and digits in groups of three. */
struct cell cell_parse(const char *text);

static inline bool cell_is_numeric(const struct cell *cell)
{
	return cell->kind == CELL_NUMBER || cell->kind == CELL_DATE;
}
