/* The dates of a schedule's rule, as text: "Dec 24-26", "25 & 26 Dec", "Apr-Oct", "2027-12-24". */
#pragma once

#include "lib/model/schedule-days-text.h"

/* Whether a date with a month comes next, or a range or a list of days that ends with one. */
bool dates_are_next(const char *at);

/* Appends to the list. */
int dates_take(const char **at, struct days_list *list, struct error *error);

/* Appends to the buffer. */
void dates_write(const struct schedule_days *days, char *buffer, size_t size);
