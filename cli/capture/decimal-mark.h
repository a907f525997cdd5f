/* Notices a table in which "1,500" may be one and a half, or fifteen hundred. */
#pragma once

#include <stdbool.h>

#include "cli/capture/csv-head.h"

/* Zero at first. Each set has a bit for the point and one for the comma. */
struct decimal_marks {
	unsigned decimal;  /* a number has used it as its decimal mark */
	unsigned grouping; /* a number has used it between thousands */
	struct {
		unsigned char unclear; /* a number has used it in a way that may be either */
		bool whole;            /* a number has no mark */
	} columns[CSV_MAX_COLUMNS];
	char example[8];
};

void decimal_marks_add(struct decimal_marks *marks, unsigned column, const char *number);

/* A point in a file of commas is always decimal. */
int decimal_marks_check(const struct decimal_marks *marks, char separator, struct error *error);

/* One to three digits, a mark, and three digits. */
bool decimal_mark_is_unclear(const char *number);
