#include "lib/model/schedule-dates-text.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/calendar.h"
#include "lib/base/text.h"
#include "lib/model/schedule-days.h"
#include "lib/model/schedule-scan.h"
#include "lib/model/schedule-window-text.h"

#define MONTHS 12
#define DATE_SEPARATORS ", and|,|&|and"
#define CLOCK_WORDS "noon|midday|midnight"

static const char *const month_names[MONTHS] = { "january",   "february", "march",    "april",
						 "may",       "june",     "july",     "august",
						 "september", "october",  "november", "december" };

/* From 1; 0 if there is none. */
static int take_month(const char **at)
{
	return scan_take_name(at, month_names, MONTHS, 3) + 1;
}

static bool sees_month(const char *at)
{
	return take_month(&at);
}

/* Whether the number before `at` is an hour. In "9-11am" it is, and in "9 - 11am-2pm" it is not. */
static bool sees_end_of_window(const char *at, int number)
{
	const bool spaced = *at == ' ';
	int hour = 0;

	if (!scan_take_dash(&at) || scan_sees(at, WINDOW_WHOLE_DAY) ||
	    (spaced && scan_sees(at, "24h|24 h")) ||
	    !(scan_sees_time(at) || scan_sees(at, CLOCK_WORDS)))
		return false;
	scan_space(&at);
	scan_take_number(&at, &hour);
	if (*at && strchr(":.hH", *at) && isdigit((unsigned char)at[1]))
		at += 1 + strspn(at + 1, SCAN_DIGITS);

	const bool has_am_pm = scan_take(&at, "am|pm|a.m.|p.m.|a.m|p.m|a. m.|p. m.|" CLOCK_WORDS);

	scan_take(&at, "h|hrs|uhr");
	return (has_am_pm ? number <= 12 : number < hour) && !scan_take_dash(&at);
}

/* Returns -1 if no day of a month comes next. */
static int take_day(const char **at)
{
	const char *next = *at + strspn(*at, " ");
	int day = 0;

	if (scan_sees_time(next))
		return -1;

	const size_t digits = scan_take_number(&next, &day);
	if (digits < 1 || digits > 2 || sees_end_of_window(next, day))
		return -1;
	if (!scan_take(&next, "st|nd|rd|th") || next[-3] == ' ')
		next = *at + strspn(*at, " ") + digits; /* "25 Th" is a Thursday */
	*at = next + (next[0] == '.' && next[1] == ' ');
	return day;
}

static bool take_year(const char **at, int *year)
{
	const char *next = *at + strspn(*at, " ");
	int number = 0;

	if (scan_take_number(&next, &number) != 4)
		return false;
	*year = number;
	*at = next;
	return true;
}

/* A date as it was written: -1 stands for a year or a day that is left out, and 0 for a month. */
static const struct calendar_date no_date = { -1, 0, -1 };

static bool take_iso_date(const char **at, struct calendar_date *date)
{
	const char *next = *at;
	struct calendar_date read = no_date;

	if (!take_year(&next, &read.year) || !scan_take(&next, "-") ||
	    !scan_take_number(&next, &read.month) || !scan_take(&next, "-") ||
	    !scan_take_number(&next, &read.day))
		return false;
	read.month = read.month ? read.month : MONTHS + 1; /* wrong, but not left out */
	*date = read;
	*at = next;
	return true;
}

/* "2027-12-24", "2027 Dec 24", "Dec 24, 2027", "24 Dec 2027"; without a year; "Dec", or "24". */
static bool take_date(const char **at, struct calendar_date *date)
{
	const char *next = *at;

	*date = no_date;
	if (take_iso_date(at, date))
		return true;
	if (take_year(&next, &date->year) && !sees_month(next))
		return false;
	date->day = take_day(&next);
	date->month = take_month(&next);
	if (date->day < 0 && date->month)
		date->day = take_day(&next);
	if (date->day < 0 && !date->month)
		return false;
	*at = next;

	struct calendar_date other;
	int year = 0;

	scan_take(&next, ",");
	if (date->year < 0 && !take_iso_date(&(const char *){ next }, &other) &&
	    take_year(&next, &year) && !sees_month(next)) {
		date->year = year;
		*at = next;
	}
	return true;
}

/* Fills in what one end of a range leaves to the other. */
static void complete_range(struct calendar_date *first, struct calendar_date *last)
{
	first->month = first->month ? first->month : last->month;
	last->month = last->month ? last->month : first->month;

	const bool new_year = last->month < first->month;

	if (first->year < 0 && last->year >= 0)
		first->year = last->year - new_year;
	else if (last->year < 0 && first->year >= 0)
		last->year = first->year + new_year;
	if (first->year < 0)
		first->year = last->year = YEARLY_YEAR;
	if (first->day < 0)
		first->day = 1;
	if (last->day < 0)
		for (last->day = 31;
		     last->day > 28 && !calendar_has(last->year, last->month, last->day);)
			last->day--;
}

static bool exists(struct calendar_date date)
{
	return date.year >= 2000 && date.year <= 9999 &&
	       calendar_has(date.year, date.month, date.day);
}

/* A number with no month belongs to *month, which then becomes the month of this range. */
static int take_date_range(const char **at, int *month, struct schedule_days *days,
			   struct error *error)
{
	const char *start = *at + strspn(*at, " ");
	struct calendar_date first;
	struct calendar_date last;

	take_date(at, &first);

	const char *next = *at;
	if (scan_take_dash(&next) && take_date(&next, &last))
		*at = next;
	else
		last = first;

	const bool yearly = first.year < 0 && last.year < 0;
	const bool may_wrap = yearly && first.month && last.month;
	const int length = (int)MIN(*at - start, 48);

	if (!first.month && !last.month)
		first.month = *month;
	if ((!first.month && last.day < 0) || (!last.month && first.day < 0) ||
	    (!first.month && !last.month))
		return error_set(error, -EINVAL,
				 "\"%.*s\" is ambiguous as dates; give each day its month, as in "
				 "\"Dec 24-Dec 26\"",
				 length, start);
	*month = first.day < 0 ? 0 : last.month ? last.month : first.month;
	complete_range(&first, &last);
	if (!exists(first) || !exists(last))
		return error_set(error, -EINVAL,
				 "there is no such date as %.*s; write \"Dec 25\", or YYYY-MM-DD "
				 "from the year 2000",
				 length, start);
	*days = (struct schedule_days){ ALL_WEEKDAYS, yearly ? DATES_YEARLY : DATES_ONCE,
					calendar_day(first.year, first.month, first.day),
					calendar_day(last.year, last.month, last.day) };
	if (days->last < days->first && !may_wrap)
		return error_set(
			error, -EINVAL,
			"the dates end before they start; swap them, or write both in full");
	return 0;
}

/*
 * The month that ends a list such as "24, 25 Dec", or 0. Sets *rising unless the list may go from
 * one month into the next, as "31, 1 Jan" does.
 */
static int month_ahead(const char *at, bool *rising)
{
	struct calendar_date date;

	*rising = true;
	for (int before = 0; take_day(&(const char *){ at }) >= 0 && take_date(&at, &date);
	     before = date.day) {
		*rising &= date.day > before;
		if (date.month)
			return date.month;
		if (!scan_take(&at, DATE_SEPARATORS) && !scan_take_dash(&at))
			break;
	}
	return 0;
}

bool dates_are_next(const char *at)
{
	struct calendar_date date;
	bool rising;

	return month_ahead(at, &rising) ||
	       (take_date(&at, &date) &&
		(date.month || (scan_take_dash(&at) && take_date(&at, &date) && date.month)));
}

int dates_take(const char **at, struct days_list *list, struct error *error)
{
	struct calendar_date ignored;
	int month = 0;
	bool month_first = false; /* `month` was written before its days */

	for (const char *next = *at;;) {
		bool rising;
		const int ahead = month_ahead(next, &rising);

		/* In "Dec 1, 2, 6 Jan" the 2 may belong to either month. */
		if (ahead && rising)
			month = month_first && month != ahead ? 0 : ahead;
		month_first = sees_month(next) || (month_first && !(ahead && rising));
		if (list->count == SCHEDULE_MAX_ENTRIES)
			return error_set(error, -EINVAL,
					 "a rule may have at most %d dates; join them into ranges",
					 SCHEDULE_MAX_ENTRIES);
		if (take_date_range(&next, &month, &list->items[list->count], error) < 0)
			return -EINVAL;
		if (list->items[list->count++].dates != list->items[0].dates)
			return error_set(error, -EINVAL,
					 "it is ambiguous whether the year is meant for all these "
					 "dates; give each its year, or use two lines");
		*at = next;
		if (!scan_take(&next, DATE_SEPARATORS) ||
		    !take_date(&(const char *){ next }, &ignored))
			return 0;
	}
}

void dates_write(const struct schedule_days *days, char *buffer, size_t size)
{
	const struct calendar_date ends[] = { calendar_date_of(days->first),
					      calendar_date_of(days->last) };
	const bool whole_months = days->dates == DATES_YEARLY && ends[0].day == 1 &&
				  calendar_date_of(days->last + 1).day == 1;
	const bool range =
		whole_months ? ends[0].month != ends[1].month : days->first != days->last;

	for (int i = 0; i <= range; i++) {
		if (days->dates == DATES_ONCE) {
			text_append(buffer, size, "%s%04d-%02d-%02d", i ? ".." : "", ends[i].year,
				    ends[i].month, ends[i].day);
			continue;
		}
		text_append(buffer, size, "%s%.3s", i ? "-" : "", month_names[ends[i].month - 1]);
		if (!whole_months)
			text_append(buffer, size, " %02d", ends[i].day);
	}
}
