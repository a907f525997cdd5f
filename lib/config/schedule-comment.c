#include "lib/config/schedule-comment.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/ini.h"
#include "lib/base/text.h"
#include "lib/model/schedule-days-text.h"
#include "lib/model/schedule-scan.h"
#include "lib/model/schedule-window-text.h"

#define OTHER_DAYS "PH|SH|easter|week|public holidays|bank holidays|holidays"
#define TIME_WORDS WINDOW_TIME_WORDS "|dawn|dusk"
#define STATE_WORDS "off|closed|unknown|by appointment"
#define JOINING_WORDS "to|until|till|through|thru|and|from|open|am|pm|a.m|p.m|h|st|nd|rd|th|day"

/* What a text has of a rule. */
struct evidence {
	bool days;
	bool state;    /* such as "off" */
	bool window;   /* two times, or a whole day */
	bool time;     /* even one alone */
	bool modifier; /* it ends with "off" or "closed", or starts with a quote */
	bool day_time; /* days and then a number or a time in words, before any prose */
	bool prose;    /* a word that no rule has */
	bool rule;     /* days and then a window or a state, before any prose */
};

static bool sees_window(const char *at)
{
	const bool clear = window_is_next(at);

	if (scan_sees(at, WINDOW_WHOLE_DAY "|24h"))
		return true;
	if (!scan_take(&at, TIME_WORDS)) {
		if (!isdigit((unsigned char)*at))
			return false;
		at += strspn(at, SCAN_DIGITS ":.h");
		scan_take(&at, "am|pm|a.m.|p.m.|a|p");
	}
	if (scan_sees(at, "+"))
		return clear;
	if (!scan_take_dash(&at))
		return false;
	scan_space(&at);
	return clear || isdigit((unsigned char)*at) || scan_sees(at, TIME_WORDS);
}

static bool sees_final_off(const char *at)
{
	if (!scan_take(&at, "off|closed"))
		return false;
	scan_take(&at, "all day");
	at += strspn(at, " .!");
	return !*at || *at == ';';
}

static struct evidence examine(const char *start, size_t length)
{
	char text[INI_VALUE_SIZE];
	struct evidence found = { .days = false };
	struct days_list list;
	struct error ignored;

	text_copy(text, MIN(sizeof(text), length + 1), start);
	scan_normalize(text);

	const char *const first = text + strspn(text, " ");

	for (const char *at = first; *at; scan_space(&at)) {
		const char *next = at;
		const bool days = days_are_next(at);
		const bool window = !days && sees_window(at);
		const bool state = scan_sees(at, STATE_WORDS "|\"") ||
				   (scan_take(&next, "on|open") && !next[strspn(next, " ;,")]);

		found.window |= window;
		found.state |= state;
		found.time |= scan_sees_time(at);
		found.modifier |= sees_final_off(at) || *first == '"';
		found.rule |= found.days && !found.prose && (window || state);
		next = at;
		if (days && days_take(&next, &list, &ignored) == 0) {
			found.days = true;
			at = next + strspn(next, " ");
			found.day_time |= !found.prose && (isdigit((unsigned char)*at) ||
							   scan_sees(at, TIME_WORDS));
			continue;
		}
		if (scan_take(&at, OTHER_DAYS)) {
			found.days = true;
			continue;
		}

		const size_t letters = scan_word_length(at);

		/* Two letters at the start may be a weekday in another language. */
		if (days || (at == first && letters == 2 && window_is_next(at + 2)))
			found.days = true;
		else if (letters && !state && !window &&
			 !scan_sees(at, JOINING_WORDS "|" TIME_WORDS))
			found.prose = true;
		at += MAX(MAX(letters, strspn(at, SCAN_DIGITS)), (size_t)1);
	}
	return found;
}

static bool follows_space(const char *at)
{
	return isspace((unsigned char)at[-1]);
}

/* The length up to a '#', or a ';' that follows a space. */
static size_t length_to_comment(const char *text)
{
	size_t length = 0;

	while (text[length] && text[length] != '#' &&
	       !(text[length] == ';' && follows_space(text + length)))
		length++;
	return length;
}

int schedule_comment_read(const char *comment, char *line, size_t size, struct error *error)
{
	while (comment[0] == ';' && !follows_space(comment)) {
		const size_t all = length_to_comment(comment + 1);
		const struct evidence found = examine(comment + 1, all);
		const size_t length = 1 + MIN(all, strcspn(comment + 1, ";"));

		if (!found.window && !found.modifier && !found.day_time &&
		    !(found.days && found.state) && !(found.time && !found.prose))
			break;
		text_append(line, size, "%.*s", (int)length, comment);
		comment += length;
	}
	for (const char *at = comment; *at == ';'; at += 1 + strcspn(at + 1, "#;")) {
		const struct evidence found = examine(at + 1, strcspn(at + 1, "#;"));

		if (found.rule || (found.window && !found.prose))
			return error_set(
				error, -EINVAL,
				"it is unclear whether \"%.40s\" is a comment or more of the "
				"schedule; start a comment with '#', or put a rule on a line "
				"of its own",
				at);
	}
	return 0;
}
