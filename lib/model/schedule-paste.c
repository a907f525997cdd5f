#include "lib/model/schedule-paste.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/model/schedule-days-text.h"
#include "lib/model/schedule-scan.h"
#include "lib/model/schedule-text.h"
#include "lib/model/schedule-window-text.h"

/* So that a longer line is still too long. */
#define LINE_SIZE (SCHEDULE_LINE_MAX_BYTES + 2)

enum line_kind {
	LINE_EMPTY,
	LINE_HEADING,
	LINE_DAYS,   /* and nothing else */
	LINE_RULE,   /* it starts with days */
	LINE_WINDOW, /* it starts with one */
	LINE_OTHER,
};

struct paste {
	char joined[LINE_SIZE]; /* the last line, after those that it continues */
	enum line_kind last;    /* LINE_EMPTY before the first line */
	unsigned count_before;  /* the schedule's entries without the joined line */
};

/* A heading such as "Summer hours" limits the lines below it, so it must not be skipped. */
static bool is_heading(const char *at)
{
	scan_take(&at, "our");
	scan_take(&at, "regular|normal");
	scan_take(&at, "opening|open|business|store|shop|office|trading|working|operating");
	if (!scan_take(&at, "hours of operation|hours|times"))
		return false;
	return !at[strspn(at, " :")];
}

static enum line_kind kind_of(const char *line)
{
	char plain[SCHEDULE_LINE_MAX_BYTES + 1];
	const char *at = plain;
	struct days_list days;
	struct error ignored;

	if (!text_copy(plain, sizeof(plain), line))
		return LINE_RULE;
	scan_normalize(plain);
	scan_space(&at);
	if (!*at)
		return LINE_EMPTY;
	if (is_heading(at))
		return LINE_HEADING;
	if (!days_are_next(at))
		return window_is_next(at) && !scan_sees(at, "24/7") ? LINE_WINDOW : LINE_OTHER;
	return days_take(&at, &days, &ignored) == 0 && !at[strspn(at, " ")] ? LINE_DAYS : LINE_RULE;
}

static bool ends_with_joint(const char *line)
{
	size_t length = strlen(line);

	while (length > 0 && strchr(" \t", line[length - 1]))
		length--;
	return length > 0 && strchr(",&", line[length - 1]);
}

/* Reads the joined line again with each part, so that a refusal comes at the part at fault. */
static int add_part(struct schedule *schedule, struct paste *paste, const char *line,
		    enum line_kind kind, struct error *error)
{
	const bool has_rule = paste->last != LINE_EMPTY && paste->last != LINE_HEADING;
	const bool skip = kind == LINE_DAYS || (kind == LINE_HEADING && paste->last == LINE_EMPTY);
	const char *joint = "";

	if (paste->last == LINE_DAYS) {
		joint = " ";
	} else if (kind == LINE_WINDOW && has_rule) {
		joint = ends_with_joint(paste->joined) ? " " : ", ";
	} else {
		paste->joined[0] = '\0';
		paste->count_before = schedule->count;
	}
	text_append(paste->joined, sizeof(paste->joined), "%s%s", joint, line);
	paste->last = kind;
	schedule->count = paste->count_before;
	return skip ? 0 : schedule_add_line(schedule, paste->joined, error);
}

int schedule_add_paste(struct schedule *schedule, const char *text, size_t *number,
		       struct error *error)
{
	struct paste paste = { .last = LINE_EMPTY };

	for (size_t current = *number; *text; current++) {
		char line[LINE_SIZE];

		text += strspn(text, " \t");

		const size_t length = strcspn(text, "\r\n");

		text_copy(line, MIN(sizeof(line), length + 1), text);
		text += length;
		text += strncmp(text, "\r\n", 2) == 0 ? 2 : *text != '\0';

		const enum line_kind kind = kind_of(line);

		if (kind == LINE_EMPTY)
			continue;
		/* "Apr-Oct" above "mon 9am-5pm" may be meant for the lines after that one too. */
		if (paste.last == LINE_DAYS && (kind == LINE_DAYS || kind == LINE_RULE))
			break;
		*number = current;
		if (add_part(schedule, &paste, line, kind, error) < 0)
			return -EINVAL;
	}
	/* What lacks a rule or a window is refused as it would be on one line. */
	if (paste.last == LINE_EMPTY || paste.last == LINE_HEADING || paste.last == LINE_DAYS)
		return schedule_add_line(schedule, paste.joined, error);
	return 0;
}
