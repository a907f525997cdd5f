/* The Gregorian calendar. libc's timegm and gmtime end in 2038 where time_t has 32 bits. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Whether the date exists. */
static inline bool calendar_has(int year, int month, int day)
{
	static const int lengths[] = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };
	const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);

	return month >= 1 && month <= 12 && day >= 1 &&
	       day <= lengths[month - 1] + (month == 2 && leap);
}

/* Days since 1970-01-01, which was a Thursday. */
static inline int32_t calendar_day(int year, int month, int day)
{
	const int years = year - (month <= 2);
	const int months = month + (month <= 2 ? 9 : -3); /* since March */

	return 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day -
	       719469;
}

/* Monday is 0. */
static inline unsigned calendar_weekday(int32_t day)
{
	return (unsigned)((day % 7 + 10) % 7);
}

struct calendar_date {
	int year, month, day;
};

/* The inverse of calendar_day. */
static inline struct calendar_date calendar_date_of(int32_t day)
{
	int year = 1969 + day / 366;
	int month = 1;

	while (calendar_day(year + 1, 1, 1) <= day)
		year++;
	while (month < 12 && calendar_day(year, month + 1, 1) <= day)
		month++;
	return (struct calendar_date){ year, month, day - calendar_day(year, month, 1) + 1 };
}
