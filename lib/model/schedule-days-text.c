#include "lib/model/schedule-days-text.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "lib/base/calendar.h"
#include "lib/base/text.h"
#include "lib/model/schedule-days.h"
#include "lib/model/schedule-scan.h"

#define WEEK 7
#define MONTHS 12
#define LIST_SEPARATORS ", and|,|&|and|/"

static const char *const day_names[WEEK] = { "mondays", "tuesdays",  "wednesdays", "thursdays",
					     "fridays", "saturdays", "sundays" };
static const char *const month_names[MONTHS] = { "january",   "february", "march",    "april",
						 "may",       "june",     "july",     "august",
						 "september", "october",  "november", "december" };

/* Takes a name, or its start with an optional point. Returns its index, or -1. */
static int take_name(const char **at, const char *const *names, int count, size_t shortest)
{
	const char *word = *at + strspn(*at, " ");
	const size_t length = scan_word_length(word);

	for (int i = 0; i < count && length >= shortest; i++) {
		if (strncasecmp(word, names[i], length) == 0) {
			*at = word + length + (word[length] == '.' && word[length + 1] != '.');
			return i;
		}
	}
	return -1;
}

static int take_weekday(const char **at)
{
	return scan_take(at, "weds") ? 2 : take_name(at, day_names, WEEK, 2);
}

/* From 1; 0 if there is none. */
static int take_month(const char **at)
{
	return take_name(at, month_names, MONTHS, 3) + 1;
}

static bool sees_month(const char *at)
{
	return take_month(&at);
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

/* The 9 of "9-11am" is an hour, and that of "9 - 11am-2pm" is not. */
static bool sees_end_of_window(const char *at)
{
	if (!scan_take_dash(&at) || !scan_sees_time(at))
		return false;
	at += strspn(at, SCAN_DIGITS ":. ");
	return scan_take(&at, "am|pm|a.m.|p.m.") && !scan_take_dash(&at);
}

/* Returns -1 if no day of a month comes next. */
static int take_day(const char **at)
{
	const char *next = *at + strspn(*at, " ");
	int day = 0;

	if (scan_sees_time(next))
		return -1;

	const size_t digits = scan_take_number(&next, &day);
	if (digits < 1 || digits > 2 || sees_end_of_window(next))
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

/* A number with no month belongs to *month, that of the range before it. */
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

/* A date with a month, or a range or a list of days that ends with one. */
static bool sees_dates(const char *at)
{
	struct calendar_date date;

	return take_date(&at, &date) &&
	       (date.month || (scan_take_dash(&at) && take_date(&at, &date) && date.month));
}

static int take_dates(const char **at, struct days_list *list, struct error *error)
{
	struct calendar_date ignored;
	int month = 0;

	for (const char *next = *at;;) {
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
		if (!scan_take(&next, ", and|,|&|and") ||
		    !take_date(&(const char *){ next }, &ignored))
			return 0;
	}
}

bool days_are_next(const char *at)
{
	return sees_weekday(at) || sees_dates(at);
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

int days_take(const char **at, struct days_list *list, struct error *error)
{
	list->count = 0;
	if (!days_are_next(*at))
		return refuse_days(*at, error);
	if (sees_weekday(*at))
		list->items[list->count++] = (struct schedule_days){ .weekdays = ALL_WEEKDAYS };
	else if (take_dates(at, list, error) < 0)
		return -EINVAL;
	scan_take(at, ":");

	const uint8_t weekdays = take_weekdays(at);
	for (unsigned i = 0; i < list->count && weekdays; i++)
		list->items[i].weekdays = weekdays;

	/* A dash after a space only separates the days from their windows. */
	const char *next = *at;
	if (!scan_take(&next, ":") && !scan_take(&next, LIST_SEPARATORS) && scan_take_dash(&next) &&
	    (**at != ' ' || next[-1] != '-'))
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

static void write_dates(const struct schedule_days *days, char *buffer, size_t size)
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

void days_write(const struct schedule_days *days, char *buffer, size_t size)
{
	if (days->dates != DATES_NONE)
		write_dates(days, buffer, size);
	if (days->dates == DATES_NONE || days->weekdays != ALL_WEEKDAYS)
		write_weekdays(days->weekdays, buffer, size);
}
