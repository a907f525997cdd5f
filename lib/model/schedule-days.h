/* The sets of days to which a schedule's entries apply. */
#pragma once

#include "lib/model/policy-config.h"

#define ALL_WEEKDAYS 0x7f
#define YEARLY_YEAR 2000 /* a leap year, so it has every date */
#define DAYS_MAX_PARTS 6

bool days_contain(const struct schedule_days *days, int32_t day);
bool days_equal(const struct schedule_days *a, const struct schedule_days *b);

/* Whether a day of b comes `later` days after a day of a; `later` is 0 or 1. */
bool days_meet(const struct schedule_days *a, const struct schedule_days *b, int later);

/* The days of a that are not in b, which has the same kind of dates or none. Returns the count. */
unsigned days_subtract(const struct schedule_days *a, const struct schedule_days *b,
		       struct schedule_days parts[DAYS_MAX_PARTS]);
