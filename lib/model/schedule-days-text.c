#include "lib/model/schedule-days-text.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/model/schedule-dates-text.h"
#include "lib/model/schedule-days.h"
#include "lib/model/schedule-scan.h"
#include "lib/model/schedule-window-text.h"

#define WEEK 7
#define LIST_SEPARATORS ", and|,|&|and|/"

static const char *const day_names[WEEK] = { "mondays", "tuesdays",  "wednesdays", "thursdays",
					     "fridays", "saturdays", "sundays" };

static int take_weekday(const char **at)
{
	return scan_take(at, "weds") ? 2 : scan_take_name(at, day_names, WEEK, 2);
}

/* Returns a bit for each day; 0 if no weekday comes next. */
static uint8_t take_weekday_range(const char **at)
{
	if (scan_take(at, "daily|every day|everyday|7 days a week"))
		return ALL_WEEKDAYS;
	if (scan_take(at, "weekdays"))
		return 0x1f;
	if (scan_take(at, "weekends|weekend"))
		return 0x60;

	const int first = take_weekday(at);
	if (first < 0)
		return 0;

	const char *next = *at;
	const int last = scan_take_dash(&next) ? take_weekday(&next) : -1;
	unsigned days = 1U << first;

	for (int day = first; last >= 0 && day != last;) {
		day = (day + 1) % WEEK;
		days |= 1U << day;
	}
	if (last >= 0)
		*at = next;
	return (uint8_t)days;
}

static bool sees_weekday(const char *at)
{
	return take_weekday_range(&at);
}

static uint8_t take_weekdays(const char **at)
{
	uint8_t days = take_weekday_range(at);

	for (const char *next = *at;
	     days && scan_take(&next, LIST_SEPARATORS "|+") && sees_weekday(next); *at = next)
		days |= take_weekday_range(&next);
	return days;
}

bool days_are_next(const char *at)
{
	return sees_weekday(at) || dates_are_next(at);
}

static int refuse_days(const char *at, struct error *error)
{
	scan_space(&at);
	if (scan_refuses(at, error))
		return -EINVAL;
	if (isdigit((unsigned char)*at) && scan_sees(at + strspn(at, SCAN_DIGITS), "st|nd|rd|th"))
		return error_set(error, -EINVAL,
				 "the nth day or weekday of each month is not supported; write the "
				 "dates, as in \"Dec 25\"");
	if (strspn(at, SCAN_DIGITS) == 4 && (at[4] == ' ' || strspn(at + 4, "-" SCAN_DIGITS) == 5))
		return error_set(error, -EINVAL,
				 "a year alone is not supported; write its dates, as in "
				 "2027-01-01..2027-12-31. If it is a time, write it as 07:30");
	if (isdigit((unsigned char)*at))
		return error_set(
			error, -EINVAL,
			"\"%.*s\" is ambiguous as a date, since countries order day, month "
			"and year differently; write YYYY-MM-DD, or \"Dec 25\" for each "
			"year. If it is a time, write its days first",
			(int)MIN(strcspn(at, " "), 32), at);
	return error_set(error, -EINVAL,
			 "\"%.*s\" is no day; write mon, tue, wed, thu, fri, sat, sun, daily, or a "
			 "date as YYYY-MM-DD or \"Dec 25\"",
			 (int)MIN(strcspn(at, " ,"), 32), at);
}

/* Whether the dash from `at` to `next` only separates the days from their windows. */
static bool dash_separates(const char *at, const char *next, bool after_weekday)
{
	if (next[-1] != '-')
		return false;
	if (*at == ' ' || scan_sees(next, "off|closed|on"))
		return true;
	scan_space(&next);
	if (after_weekday)
		return window_is_next(next) || isdigit((unsigned char)*next);
	/* In "Dec 10-12 noon-5pm" the 12 may be a day. */
	return window_is_next(next) && !scan_sees(next, "12 noon|12 midnight");
}

int days_take(const char **at, struct days_list *list, struct error *error)
{
	list->count = 0;
	if (!days_are_next(*at))
		return refuse_days(*at, error);
	if (sees_weekday(*at))
		list->items[list->count++] = (struct schedule_days){ .weekdays = ALL_WEEKDAYS };
	else if (dates_take(at, list, error) < 0)
		return -EINVAL;
	scan_take(at, ":");

	const uint8_t weekdays = take_weekdays(at);
	for (unsigned i = 0; i < list->count && weekdays; i++)
		list->items[i].weekdays = weekdays;

	const char *next = *at;
	if (!scan_take(&next, ":") && !scan_take(&next, LIST_SEPARATORS) && scan_take_dash(&next) &&
	    !dash_separates(*at, next, weekdays))
		return scan_refuses(next, error) ? -EINVAL
						 : error_set(error, -EINVAL,
							     "the range has no day in English at "
							     "its end; write it as mon-fri, "
							     "or as \"Dec 24-26\"");
	if (days_are_next(next))
		return error_set(
			error, -EINVAL,
			"it is ambiguous how \"%.24s\" goes with the days before it; write "
			"dates first, as in \"Apr-Oct mon,wed\", or use two lines",
			next + strspn(next, " "));
	*at = next;
	return 0;
}

static void write_weekdays(uint8_t days, char *buffer, size_t size)
{
	const char *separator = buffer[0] ? " " : "";

	for (unsigned day = 0; day < WEEK; day++) {
		const unsigned first = day;

		if (!(days & BIT(day)))
			continue;
		while (days & BIT(day + 1))
			day++;
		text_append(buffer, size, "%s%.3s", separator, day_names[first]);
		if (day > first)
			text_append(buffer, size, "-%.3s", day_names[day]);
		separator = ",";
	}
}

void days_write(const struct schedule_days *days, char *buffer, size_t size)
{
	if (days->dates != DATES_NONE)
		dates_write(days, buffer, size);
	if (days->dates == DATES_NONE || days->weekdays != ALL_WEEKDAYS)
		write_weekdays(days->weekdays, buffer, size);
}
