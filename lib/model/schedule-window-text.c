#include "lib/model/schedule-window-text.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/model/dimming.h"
#include "lib/model/schedule-scan.h"

#define NOON (12 * 60)
#define MAX_OFFSET_MIN (6 * 60)

/* From sunrise, a window that ends by this time ends on the next day. */
#define LATEST_NIGHT_END (4 * 60)

/* Few screens start before this time, so "1:30-4:30" is as likely to mean the afternoon. */
#define EARLIEST_MORNING (5 * 60)

/* From this time on, the end of "sunset-9:00" is as likely to mean the evening. */
#define EARLIEST_EVENING (7 * 60)

#define MINUTE_UNITS "minutes|mins|min|m"
#define HOUR_UNITS "hours|hour|hrs|hr|h"

struct written_time {
	enum time_base base;
	int minutes;
	bool has_am_pm;     /* or it is noon or midnight, in words */
	bool is_word;       /* noon or midnight */
	bool maybe_12_hour; /* could be meant on the 12-hour clock */
	bool padded;        /* its hour starts with 0 */
	bool bare;          /* only a number */
};

static int refuse_time(const char *at, struct error *error)
{
	scan_space(&at);
	if (scan_refuses(at, error))
		return -EINVAL;
	if (!*at || *at == ';')
		return error_set(error, -EINVAL,
				 "there is no time where one is needed; write the days and their "
				 "window or \"off\" on one line, as in \"mon-fri 07:30-22:00\"");
	return error_set(error, -EINVAL,
			 "\"%.32s\" is ambiguous or no time; write a window as HH:MM-HH:MM on the "
			 "24-hour clock, or \"off\"",
			 at);
}

/* "30min", "1h" or "1h30min"; with `as_clock`, "01:30" too. Returns the minutes, or -1. */
static int take_duration(const char **at, bool as_clock)
{
	int hours = 0;
	int minutes = 0;

	scan_space(at);
	if (!scan_take_number(at, &hours))
		return -1;
	if (scan_take(at, MINUTE_UNITS))
		return hours;
	if (as_clock && scan_take(at, ":"))
		return scan_take_number(at, &minutes) == 2 && minutes < 60 ? hours * 60 + minutes
									   : -1;
	if (!scan_take(at, HOUR_UNITS))
		return -1;

	const char *next = *at + strspn(*at, " ");
	if (scan_take_number(&next, &minutes) && scan_take(&next, MINUTE_UNITS)) {
		*at = next;
		return hours * 60 + minutes;
	}
	return isdigit((unsigned char)**at) ? -1 : hours * 60;
}

static int refuse_offset(struct error *error)
{
	return error_set(error, -EINVAL,
			 "the offset from the sun is ambiguous or incomplete; write it as "
			 "sunset-30min, sunrise+1h or (sunset-00:30)");
}

/* Outside brackets, "sunset-00:30" is a window that ends at half past midnight. */
static int take_sun_time(const char **at, struct written_time *time, struct error *error)
{
	const bool bracket = scan_take(at, "(");

	time->base = scan_sees(*at, "sunrise") ? FROM_SUNRISE : FROM_SUNSET;
	if (!scan_take(at, "sunrise|sunset"))
		return scan_refuses(*at, error) ? -EINVAL : refuse_time(*at - 1, error);

	const char *next = *at;
	const bool plus = scan_take(&next, "+");
	const int offset =
		plus || scan_take(&next, "-") ? take_duration(&next, bracket || plus) : -1;

	if (offset > MAX_OFFSET_MIN)
		return error_set(error, -EINVAL,
				 "an offset from the sun may be at most %d hours; shorten it, or "
				 "write a time as HH:MM",
				 MAX_OFFSET_MIN / 60);
	if (offset >= 0) {
		time->minutes = plus ? offset : -offset;
		*at = next;
	}
	return (plus && offset < 0) || (bracket && !scan_take(at, ")")) ? refuse_offset(error) : 0;
}

static int take_clock_time(const char **at, struct written_time *time, struct error *error)
{
	const char *start = *at;
	int hour = 0;
	int minute = 0;

	const size_t hour_digits = scan_take_number(at, &hour);
	const bool has_minutes = **at && strchr(":.hH", **at) && isdigit((unsigned char)(*at)[1]);
	const bool whole = !has_minutes || (++*at, scan_take_number(at, &minute) == 2);
	const bool pm = scan_take(at, "pm|p.m.|p.m|p. m.");

	time->has_am_pm = pm || scan_take(at, "am|a.m.|a.m|a. m.");

	const bool has_unit = !time->has_am_pm && scan_take(at, "h|hrs|uhr");

	if (hour_digits < 1 || hour_digits > 2 || !whole || **at == ':')
		return refuse_time(start, error);
	if (minute > 59 || hour * 60 + minute > MINUTES_PER_DAY ||
	    (time->has_am_pm && (hour < 1 || hour > 12)))
		return error_set(
			error, -EINVAL,
			"there is no such time as %.*s; write 00:00 to 24:00, and a window "
			"past midnight as 22:00-02:00",
			(int)(*at - start), start);
	time->padded = start[0] == '0';
	time->bare = !has_minutes && !time->has_am_pm && !has_unit;
	time->maybe_12_hour = !time->has_am_pm && hour <= 12 && !time->padded;
	time->minutes = (time->has_am_pm ? hour % 12 + 12 * pm : hour) * 60 + minute;
	return 0;
}

static int take_time(const char **at, struct written_time *time, struct error *error)
{
	scan_space(at);
	if (scan_sees(*at, "(|sunrise|sunset"))
		return take_sun_time(at, time, error);

	const char *next = *at;

	scan_take(&next, "12:00|12");

	const bool noon = scan_take(&next, "noon|midday");
	if (!noon && !scan_take(&next, "midnight"))
		return take_clock_time(at, time, error);
	*time = (struct written_time){ .minutes = noon ? NOON : 0,
				       .has_am_pm = true,
				       .is_word = true };
	*at = next;
	return 0;
}

/* In "4-7pm" the start takes the end's half of the day, if it then comes first. */
static void share_am_pm(struct written_time *start, const struct written_time *end)
{
	const int half = end->minutes >= NOON && !end->is_word ? NOON : 0;
	const int shared = start->minutes % NOON + half;

	if (!end->has_am_pm || !start->maybe_12_hour || shared >= end->minutes ||
	    (end->is_word && start->minutes >= NOON))
		return;
	*start = (struct written_time){ .minutes = shared, .has_am_pm = true };
}

static bool is_am_or_pm_unclear(const struct written_time *start, const struct written_time *end)
{
	return (start->maybe_12_hour && end->has_am_pm) ||
	       (end->maybe_12_hour && start->has_am_pm) ||
	       (end->maybe_12_hour && start->base == FROM_MIDNIGHT &&
		end->minutes < MIN(start->minutes, 10 * 60) && start->minutes < 13 * 60);
}

/* Whether the window is spelt as "07:00-10pm" or "07:00 to 10:30 pm", which release 0.1 took. */
static bool is_plain_to_pm(const char *at)
{
	at += strspn(at, SCAN_DIGITS);
	if (*at != ':')
		return false;
	at += strspn(at, SCAN_DIGITS ":");
	return scan_take(&at, "-|..|to") && scan_sees(at + strspn(at, SCAN_DIGITS ": "), "pm");
}

/* Whether a window that reads as night or morning may be meant twelve hours later. */
static bool may_be_afternoon(const struct written_time *start, const struct written_time *end,
			     const struct schedule_entry *previous, const char *text)
{
	/* In "04:00-07:00 pm" a leading zero does not show the 24-hour clock. */
	if (start->padded && !start->has_am_pm && end->has_am_pm)
		return start->minutes >= 60 && start->minutes + NOON < end->minutes &&
		       (end->padded || previous || !is_plain_to_pm(text));
	if (start->base == FROM_SUNSET || end->base == FROM_SUNRISE)
		return (start->maybe_12_hour && start->minutes >= EARLIEST_EVENING) ||
		       (end->maybe_12_hour && end->minutes >= EARLIEST_EVENING);
	if (start->base == FROM_SUNRISE)
		return end->maybe_12_hour && end->minutes < 10 * 60;
	/* Two digits in both hours show the 24-hour clock. */
	if (!start->maybe_12_hour || MIN(start->minutes, end->minutes) >= 10 * 60)
		return false;
	if (!end->maybe_12_hour && end->base != FROM_SUNSET)
		return start->minutes < EARLIEST_MORNING && previous &&
		       start->minutes + NOON < end->minutes;
	return start->minutes < EARLIEST_MORNING ||
	       (previous && previous->start.base == FROM_MIDNIGHT &&
		start->minutes < previous->start.minutes && previous->start.minutes < 13 * 60);
}

/* With the sun this does not depend on the season, so "sunset-22:00" never lasts a whole day. */
static bool ends_next_day(const struct written_time *start, const struct written_time *end)
{
	if (end->base == FROM_SUNSET)
		return false;
	if (end->base == FROM_SUNRISE)
		return start->base == FROM_SUNSET ||
		       (start->base == FROM_MIDNIGHT && start->minutes >= NOON);
	if (start->base == FROM_MIDNIGHT)
		return end->minutes < start->minutes;
	return end->minutes <= (start->base == FROM_SUNSET ? NOON : LATEST_NIGHT_END);
}

static int take_ends(const char **at, struct written_time *start, struct written_time *end,
		     struct error *error)
{
	const char *text = *at;

	if (take_time(at, start, error) < 0)
		return -EINVAL;
	if (!scan_take_dash(at)) {
		if (scan_refuses(*at, error))
			return -EINVAL;
		return start->bare ? refuse_time(text, error)
				   : error_set(error, -EINVAL,
					       "the window has no end; write it as 07:30-22:00");
	}
	if (take_time(at, end, error) < 0)
		return -EINVAL;
	if ((start->base || end->base) && scan_take_dash(&(const char *){ *at }))
		return refuse_offset(error);
	share_am_pm(start, end);
	/* "9-17h" has its unit once. */
	if (end->bare || (start->bare && !end->has_am_pm && !isalpha((unsigned char)(*at)[-1])) ||
	    (start->bare && end->base))
		return refuse_time(text, error);
	return 0;
}

static int take_times(const char **at, const struct schedule_entry *previous, bool literal,
		      struct schedule_entry *entry, struct error *error)
{
	struct written_time start = { .minutes = 0 };
	struct written_time end = { .minutes = 0 };
	const char *text = *at + strspn(*at, " ");

	if (take_ends(at, &start, &end, error) < 0)
		return -EINVAL;
	if (start.base == end.base && start.base != FROM_MIDNIGHT && end.minutes <= start.minutes)
		return error_set(error, -EINVAL,
				 "the window does not end after it starts; swap the offsets");
	if ((start.base == end.base && start.minutes == end.minutes) ||
	    start.minutes == MINUTES_PER_DAY)
		return error_set(error, -EINVAL,
				 "it is ambiguous whether this window is empty or a whole day; "
				 "write 00:00-24:00, or \"off\"");
	if (is_am_or_pm_unclear(&start, &end) ||
	    (!literal && may_be_afternoon(&start, &end, previous, text)))
		return error_set(
			error, -EINVAL,
			"in \"%.*s\" it is ambiguous whether a time is am or pm; write both "
			"on the 24-hour clock with two digits, as in 09:00-17:00",
			(int)MIN(*at - text, 48), text);
	if (end.base == FROM_MIDNIGHT && end.minutes == 0)
		end.minutes = MINUTES_PER_DAY;
	entry->start = (struct schedule_time){ start.base, (int16_t)start.minutes };
	entry->end = (struct schedule_time){ end.base, (int16_t)end.minutes };
	entry->ends_next_day = ends_next_day(&start, &end);
	return 0;
}

static int take_brightness(const char **at, struct schedule_entry *entry, struct error *error)
{
	int number = 0;

	scan_space(at);
	if (!isdigit((unsigned char)**at))
		return 0;
	if (!scan_take_number(at, &number) || !scan_take(at, "%") || number < BRIGHTNESS_MIN ||
	    number > BRIGHTNESS_MAX)
		return error_set(error, -EINVAL,
				 "after a window write a brightness from %d%% to %d%%, or a comma "
				 "and the next window",
				 BRIGHTNESS_MIN, BRIGHTNESS_MAX);
	entry->brightness = (uint8_t)number;
	return 0;
}

bool window_is_next(const char *at)
{
	int hour = 0;

	scan_take(&at, "open");
	scan_take(&at, "from");
	scan_take(&at, "(");
	scan_space(&at);
	return scan_sees(at, WINDOW_WHOLE_DAY "|" WINDOW_TIME_WORDS) || scan_sees_time(at) ||
	       (scan_take_number(&at, &hour) && scan_take_dash(&at) &&
		(scan_sees_time(at) || scan_sees(at, WINDOW_TIME_WORDS)));
}

static bool take_whole_day(const char **at)
{
	const char *next = *at;

	if (scan_take(at, WINDOW_WHOLE_DAY "|on"))
		return true;
	if (!scan_take(&next, "24h|24 h") || isdigit((unsigned char)*next) || scan_sees(next, "-"))
		return false;
	*at = next;
	return true;
}

int window_take(const char **at, const struct schedule_entry *previous, bool literal,
		struct schedule_entry *entry, struct error *error)
{
	*entry = (struct schedule_entry){ .end.minutes = MINUTES_PER_DAY };
	scan_take(at, "open");
	scan_take(at, "from");
	if (!take_whole_day(at) && take_times(at, previous, literal, entry, error) < 0)
		return -EINVAL;
	scan_take(at, "open");
	return take_brightness(at, entry, error);
}

static void write_time(struct schedule_time time, bool with_am_pm, char *buffer, size_t size)
{
	const char *event = time.base == FROM_SUNRISE ? "sunrise" : "sunset";
	const int minutes = abs(time.minutes);

	if (time.base == FROM_MIDNIGHT)
		text_append(buffer, size, "%02d:%02d", minutes / 60, minutes % 60);
	else if (minutes == 0)
		text_append(buffer, size, "%s", event);
	else
		text_append(buffer, size, "(%s%c%02d:%02d)", event, time.minutes < 0 ? '-' : '+',
			    minutes / 60, minutes % 60);
	/* These hours have no leading zero to show the 24-hour clock. */
	if (with_am_pm && minutes >= 10 * 60 && minutes < 13 * 60)
		text_append(buffer, size, minutes < NOON ? "am" : "pm");
}

void window_write(const struct schedule_entry *entry, char *buffer, size_t size)
{
	/* Without am and pm, "sunset-11:00" would be refused. */
	const bool with_am_pm = entry->start.base == FROM_SUNSET || entry->end.base == FROM_SUNRISE;

	write_time(entry->start, with_am_pm, buffer, size);
	text_append(buffer, size, "-");
	write_time(entry->end, with_am_pm, buffer, size);
	if (entry->brightness)
		text_append(buffer, size, " %d%%", entry->brightness);
}
