#include "lib/model/schedule-text.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/model/schedule-days-text.h"
#include "lib/model/schedule-days.h"
#include "lib/model/schedule-rules.h"
#include "lib/model/schedule-scan.h"
#include "lib/model/schedule-window-text.h"
#include "lib/model/schedule.h"

#define OFF_WORDS "off|closed"

struct reader {
	const char *at;
	bool literal;  /* see window_take */
	bool is_first; /* no rule has come before, on any line */
};

static int refuse_order(struct error *error)
{
	return error_set(error, -EINVAL,
			 "the days are missing or come too late; write them first, as in \"daily "
			 "07:30-22:00\" or \"sun off\"");
}

/* A window with no days is daily only at the start. Later it may belong to the days before it. */
static int take_days(struct reader *reader, struct days_list *days, struct error *error)
{
	const char *next = reader->at;

	scan_take(&next, "open");
	scan_space(&next);

	const char *after_number = next + strspn(next, SCAN_DIGITS);
	const bool may_be_date =
		*after_number == '.' &&
		!scan_sees(after_number + strspn(after_number, SCAN_DIGITS "."), "am|pm|a.m|p.m");

	if (scan_sees(next, OFF_WORDS))
		return refuse_order(error);
	if (days_are_next(next) || !window_is_next(next) || may_be_date) {
		reader->at = next;
		return days_take(&reader->at, days, error);
	}
	if (!reader->is_first && !scan_sees(next, "24/7"))
		return refuse_order(error);
	days->items[0] = (struct schedule_days){ .weekdays = ALL_WEEKDAYS };
	days->count = 1;
	return 0;
}

/* Takes what joins two windows of a rule, and leaves what joins two rules. */
static bool take_window_joint(const char **at)
{
	const char *next = *at;

	if (!scan_take(&next, ", and|,|&|and|/ ") &&
	    (scan_sees(next, "||") || !scan_take(&next, "|")))
		return false;
	if (days_are_next(next) || scan_sees(next, ";") || !next[strspn(next, " ")])
		return false;
	*at = next;
	return true;
}

static int take_windows(struct reader *reader, struct schedule *windows, struct error *error)
{
	struct schedule_entry entry = { .off = true };

	if (scan_take(&reader->at, OFF_WORDS)) {
		scan_take(&reader->at, "all day");
		return schedule_append(windows, &entry, error);
	}
	do {
		const char *next = reader->at;

		if (scan_take(&next, OFF_WORDS)) {
			scan_take(&next, "on");
			if (scan_refuses(next, error))
				return -EINVAL;
			return days_are_next(next)
				       ? refuse_order(error)
				       : error_set(error, -EINVAL,
						   "it is ambiguous whether these days have a "
						   "window or are off; write only one of them");
		}
		if (window_take(&reader->at,
				windows->count ? &windows->entries[windows->count - 1] : NULL,
				reader->literal, &entry, error) < 0 ||
		    schedule_append(windows, &entry, error) < 0)
			return -EINVAL;
	} while (take_window_joint(&reader->at));
	return 0;
}

static int take_rule(struct reader *reader, struct schedule *rule, struct error *error)
{
	struct schedule windows = { .count = 0 };
	struct days_list days = { .count = 0 };

	rule->count = 0;
	if (take_days(reader, &days, error) < 0 || take_windows(reader, &windows, error) < 0)
		return -EINVAL;
	reader->is_first = false;
	for (unsigned i = 0; i < days.count; i++) {
		for (unsigned j = 0; j < windows.count; j++) {
			windows.entries[j].days = days.items[i];
			if (schedule_append(rule, &windows.entries[j], error) < 0)
				return -EINVAL;
		}
	}
	return 0;
}

static int refuse_rest(const char *at, struct error *error)
{
	scan_space(&at);
	if (scan_refuses(at, error))
		return -EINVAL;
	if (scan_sees(at, OFF_WORDS))
		return error_set(error, -EINVAL,
				 "\"off\" is for whole days; write the windows before and after "
				 "the pause, as in \"08:00-12:00, 13:00-17:00\"");
	if (at[0] == '/' && isdigit((unsigned char)at[1]))
		return error_set(error, -EINVAL,
				 "\"%.16s\" repeats a time at an interval, which is not supported; "
				 "write each window, with commas between them",
				 at);
	return error_set(
		error, -EINVAL,
		"cannot make sense of \"%.32s\"; write the days before their windows, with "
		"a ';' or one line for each set of days",
		at);
}

static int take_line(struct reader *reader, struct schedule *line, struct error *error)
{
	const char **at = &reader->at;
	enum rule_joint joint = RULE_REPLACES;
	bool had_windows = false;

	if (scan_take(at, "opening_hours|opening hours|hours"))
		scan_take(at, "=|:");
	do {
		struct schedule rule;

		if (take_rule(reader, &rule, error) < 0)
			return -EINVAL;
		scan_take(at, ".");
		scan_space(at);

		const bool replaces = scan_take(at, ";");

		if (!replaces && **at &&
		    (scan_sees(*at, "||") ||
		     !(scan_take(at, ", and|,|&|and|/ ") || scan_take(at, "|"))))
			return refuse_rest(*at, error);
		if (schedule_join_rule(line, &rule, joint, error) < 0)
			return -EINVAL;
		had_windows |= schedule_has_windows(&rule);
		joint = replaces ? RULE_REPLACES : RULE_ADDS;
		scan_space(at);
	} while (**at);
	if (had_windows && !schedule_has_windows(line))
		return error_set(
			error, -EINVAL,
			"a later \"off\" takes every day of the line's windows; remove the "
			"windows, or the \"off\"");
	return 0;
}

static int add_line(struct schedule *schedule, const char *text, bool literal, struct error *error)
{
	char plain[SCHEDULE_LINE_MAX_BYTES + 1];
	struct reader reader = { plain, literal, .is_first = schedule->count == 0 };
	struct schedule line = { .count = 0 };
	const unsigned count = schedule->count;

	if (!text_copy(plain, sizeof(plain), text))
		return error_set(error, -EINVAL,
				 "the line is longer than the limit of %d bytes; split it",
				 SCHEDULE_LINE_MAX_BYTES);
	scan_normalize(plain);

	int r = take_line(&reader, &line, error);

	for (unsigned i = 0; i < line.count && r == 0; i++)
		r = schedule_append(schedule, &line.entries[i], error);
	if (r < 0)
		schedule->count = count;
	return r;
}

int schedule_add_line(struct schedule *schedule, const char *line, struct error *error)
{
	return add_line(schedule, line, false, error);
}

int schedule_add_line_in_use(struct schedule *schedule, const char *line, struct error *error)
{
	return add_line(schedule, line, true, error);
}

void schedule_write_entry(const struct schedule_entry *entry, char *buffer, size_t size)
{
	buffer[0] = '\0';
	days_write(&entry->days, buffer, size);
	text_append(buffer, size, entry->off ? " off" : " ");
	if (!entry->off)
		window_write(entry, buffer, size);
}
