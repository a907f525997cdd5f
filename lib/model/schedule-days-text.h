/* The days at the start of a schedule's rule, as text: dates, weekdays, or dates and weekdays. */
#pragma once

#include "lib/model/policy-config.h"

struct days_list {
	struct schedule_days items[SCHEDULE_MAX_ENTRIES];
	unsigned count;
};

/* Whether a weekday or a date comes next. */
bool days_are_next(const char *at);

int days_take(const char **at, struct days_list *list, struct error *error);

/* Appends to the buffer. */
void days_write(const struct schedule_days *days, char *buffer, size_t size);
