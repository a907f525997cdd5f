#include "lib/model/schedule-text.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "lib/base/calendar.h"
#include "lib/base/text.h"
#include "lib/model/dimming.h"

#define WEEK 7U
#define DIGITS "0123456789"

static const char *const day_names[WEEK] = { "monday", "tuesday",  "wednesday", "thursday",
					     "friday", "saturday", "sunday" };

static void skip_space(const char **at)
{
	*at += strspn(*at, " \t");
}

/* Skips the token if it comes next. A word does not match the start of a longer word. */
static bool take(const char **at, const char *token)
{
	const size_t length = strlen(token);

	skip_space(at);
	if (strncasecmp(*at, token, length) != 0 ||
	    (isalpha((unsigned char)token[0]) && isalpha((unsigned char)(*at)[length])))
		return false;
	*at += length;
	return true;
}

static bool take_dash(const char **at)
{
	return take(at, "-") || take(at, "..") || take(at, "–") || take(at, "—") || take(at, "to");
}

/* Returns how many digits it took; none if there are more than four. */
static size_t take_number(const char **at, int *number)
{
	const size_t length = strspn(*at, DIGITS);

	*number = 0;
	if (length > 4)
		return 0;
	for (size_t i = 0; i < length; i++)
		*number = *number * 10 + *(*at)++ - '0';
	return length;
}

static int take_weekday(const char **at, struct error *error)
{
	size_t length = 0;

	skip_space(at);
	while (isalpha((unsigned char)(*at)[length]))
		length++;
	for (unsigned day = 0; day < WEEK && length >= 3; day++) {
		if (strncasecmp(*at, day_names[day], length) == 0) {
			*at += length;
			return (int)day;
		}
	}
	return error_set(error, -EINVAL,
			 "\"%.*s\" is no day; write mon, tue, wed, thu, fri, sat, sun, daily, or a "
			 "date as YYYY-MM-DD",
			 (int)MIN(strcspn(*at, " ,"), 32), *at);
}

static int take_weekday_range(const char **at, struct error *error)
{
	if (take(at, "daily"))
		return 0x7f;
	if (take(at, "weekdays"))
		return 0x1f;
	if (take(at, "weekends") || take(at, "weekend"))
		return 0x60;

	const int first = take_weekday(at, error);
	const int last = first >= 0 && take_dash(at) ? take_weekday(at, error) : first;
	int days = 0;

	if (last < 0)
		return last;
	for (int day = first; day != last; day = (day + 1) % (int)WEEK)
		days |= 1 << day;
	return days | 1 << last;
}

static int take_weekdays(const char **at, struct schedule_entry *entry, struct error *error)
{
	do {
		const int days = take_weekday_range(at, error);

		if (days < 0)
			return days;
		entry->weekdays |= (uint8_t)days;
	} while (take(at, ","));
	take(at, ":");
	return 0;
}

static int take_date(const char **at, int32_t *day, struct error *error)
{
	int parts[3] = { 0 };

	skip_space(at);
	const char *start = *at;
	const int length = (int)MIN(strcspn(start, " \t"), 32);

	if (take_number(at, &parts[0]) != 4 || !take(at, "-") || !take_number(at, &parts[1]) ||
	    !take(at, "-") || !take_number(at, &parts[2]))
		return error_set(error, -EINVAL, "\"%.*s\" is %s", length, start,
				 start[strspn(start, DIGITS)] == ':'
					 ? "a time, and the days are missing; write them first, as "
					   "in \"daily 07:30-22:00\""
					 : "ambiguous as a date, since countries order day, month "
					   "and year differently; write YYYY-MM-DD");
	if (parts[0] < 2000 || !calendar_has(parts[0], parts[1], parts[2]))
		return error_set(
			error, -EINVAL,
			"there is no such date as %.*s; write YYYY-MM-DD, from the year 2000",
			(int)(*at - start), start);
	*day = calendar_day(parts[0], parts[1], parts[2]);
	return 0;
}

static int take_dates(const char **at, struct schedule_entry *entry, struct error *error)
{
	int r = take_date(at, &entry->first_day, error);

	entry->last_day = entry->first_day;
	if (r == 0 && take_dash(at))
		r = take_date(at, &entry->last_day, error);
	if (r == 0 && entry->last_day < entry->first_day)
		return error_set(error, -EINVAL, "the dates end before they start; swap them");
	return r;
}

struct clock_time {
	int minutes;
	bool has_am_pm;     /* written with am or pm */
	bool maybe_12_hour; /* could be meant on the 12-hour clock */
};

static int take_time(const char **at, struct clock_time *time, struct error *error)
{
	int hour = 0;
	int minute = 0;

	skip_space(at);
	const char *start = *at;
	if (!*start)
		return error_set(error, -EINVAL,
				 "there is no time where one is needed; write the days and their "
				 "window or \"off\" on one line, as in \"mon-fri 07:30-22:00\"");

	const size_t hour_digits = take_number(at, &hour);
	const bool has_minutes = **at == ':';
	const bool whole = !has_minutes || (++*at, take_number(at, &minute) == 2);
	const bool pm = take(at, "pm");

	time->has_am_pm = pm || take(at, "am");
	if (hour_digits < 1 || hour_digits > 2 || !whole || !(has_minutes || time->has_am_pm) ||
	    **at == ':')
		return error_set(error, -EINVAL,
				 "\"%.32s\" is ambiguous or no time; write a window as HH:MM-HH:MM "
				 "on the 24-hour clock, or \"off\"",
				 start);
	if (minute > 59 || hour * 60 + minute > MINUTES_PER_DAY ||
	    (time->has_am_pm && (hour < 1 || hour > 12)))
		return error_set(error, -EINVAL,
				 "there is no such time as %.*s; write 00:00 to 24:00",
				 (int)(*at - start), start);
	time->maybe_12_hour = !time->has_am_pm && hour <= 12 && start[0] != '0';
	time->minutes = (time->has_am_pm ? hour % 12 + 12 * pm : hour) * 60 + minute;
	return 0;
}

static int take_window(const char **at, struct schedule_entry *entry, struct error *error)
{
	struct clock_time start = { 0 };
	struct clock_time end = { .minutes = MINUTES_PER_DAY };

	if (!take(at, "on")) {
		int r = take_time(at, &start, error);

		if (r == 0)
			r = take_dash(at)
				    ? take_time(at, &end, error)
				    : error_set(error, -EINVAL,
						"the window has no end; write it as 07:30-22:00");
		if (r < 0)
			return r;
	}
	if (start.minutes == end.minutes || start.minutes == MINUTES_PER_DAY)
		return error_set(error, -EINVAL,
				 "it is ambiguous whether this window is empty or a whole day; "
				 "write 00:00-24:00, or \"off\"");
	if ((start.maybe_12_hour && end.has_am_pm) ||
	    (end.maybe_12_hour && (start.has_am_pm || (end.minutes < MIN(start.minutes, 10 * 60) &&
						       start.minutes < 13 * 60))))
		return error_set(error, -EINVAL,
				 "it is ambiguous whether a time is am or pm; write both on the "
				 "24-hour clock, as in 09:00-17:00");
	entry->start_min = (uint16_t)start.minutes;
	entry->end_min =
		(uint16_t)(end.minutes + (end.minutes < start.minutes ? MINUTES_PER_DAY : 0));
	return 0;
}

static int take_brightness(const char **at, struct schedule_entry *entry, struct error *error)
{
	int number = 0;

	skip_space(at);
	entry->brightness = 0;
	if (!isdigit((unsigned char)**at))
		return 0;
	if (!take_number(at, &number) || !take(at, "%") || number < BRIGHTNESS_MIN ||
	    number > BRIGHTNESS_MAX)
		return error_set(error, -EINVAL,
				 "after a window write a brightness from %d%% to %d%%, or a comma "
				 "and the next window",
				 BRIGHTNESS_MIN, BRIGHTNESS_MAX);
	entry->brightness = (uint8_t)number;
	return 0;
}

static int take_entries(const char **at, struct schedule_entry entry, struct schedule *schedule,
			struct error *error)
{
	do {
		if (schedule->count == SCHEDULE_MAX_ENTRIES)
			return error_set(error, -EINVAL,
					 "a schedule may have at most %d windows and days off; "
					 "remove those that are past",
					 SCHEDULE_MAX_ENTRIES);
		entry.off = take(at, "off") || take(at, "closed");
		if (entry.off && entry.end_min)
			return error_set(error, -EINVAL,
					 "it is ambiguous whether these days have a window or are "
					 "off; write only one of them");
		if (!entry.off &&
		    (take_window(at, &entry, error) < 0 || take_brightness(at, &entry, error) < 0))
			return -EINVAL;
		schedule->entries[schedule->count++] = entry;
	} while (!entry.off && take(at, ","));
	skip_space(at);
	return **at ? error_set(
			      error, -EINVAL,
			      "cannot make sense of \"%.32s\"; write one line for each set of days",
			      *at)
		    : 0;
}

int schedule_add_line(struct schedule *schedule, const char *line, struct error *error)
{
	const unsigned count = schedule->count;
	struct schedule_entry entry = { .off = false };

	if (strlen(line) > SCHEDULE_LINE_MAX_BYTES)
		return error_set(error, -EINVAL,
				 "the line is longer than the limit of %d bytes; split it",
				 SCHEDULE_LINE_MAX_BYTES);
	skip_space(&line);

	int r = isdigit((unsigned char)line[0]) ? take_dates(&line, &entry, error)
						: take_weekdays(&line, &entry, error);
	if (r == 0)
		r = take_entries(&line, entry, schedule, error);
	if (r < 0)
		schedule->count = count;
	return r;
}

static void write_weekdays(uint8_t days, char *buffer, size_t size)
{
	for (unsigned day = 0; day < WEEK; day++) {
		const unsigned first = day;

		if (!(days & BIT(day)))
			continue;
		while (days & BIT(day + 1))
			day++;
		text_append(buffer, size, "%s%.3s", buffer[0] ? "," : "", day_names[first]);
		if (day > first)
			text_append(buffer, size, "-%.3s", day_names[day]);
	}
}

static void write_date(int32_t day, char *buffer, size_t size)
{
	int year = 1970 + day / 366;
	int month = 1;

	while (calendar_day(year + 1, 1, 1) <= day)
		year++;
	while (month < 12 && calendar_day(year, month + 1, 1) <= day)
		month++;
	text_append(buffer, size, "%s%04d-%02d-%02d", buffer[0] ? ".." : "", year, month,
		    day - calendar_day(year, month, 1) + 1);
}

void schedule_write_entry(const struct schedule_entry *entry, char *buffer, size_t size)
{
	const int end_min =
		entry->end_min - (entry->end_min > MINUTES_PER_DAY ? MINUTES_PER_DAY : 0);

	buffer[0] = '\0';
	write_weekdays(entry->weekdays, buffer, size);
	if (!entry->weekdays)
		write_date(entry->first_day, buffer, size);
	if (!entry->weekdays && entry->last_day != entry->first_day)
		write_date(entry->last_day, buffer, size);
	if (entry->off) {
		text_append(buffer, size, " off");
		return;
	}
	text_append(buffer, size, " %02d:%02d-%02d:%02d", entry->start_min / 60,
		    entry->start_min % 60, end_min / 60, end_min % 60);
	if (entry->brightness)
		text_append(buffer, size, " %d%%", entry->brightness);
}
