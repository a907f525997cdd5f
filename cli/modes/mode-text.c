#include "cli/modes/mode-text.h"

#include <ctype.h>
#include <string.h>

#include "cli/modes/formats.h"
#include "cli/modes/paste.h"

#define MAX_STARTS 8

/* A later pass is made only if those before it found no mode. */
enum pass {
	PASS_LISTS,
	PASS_EDID, /* xrandr, Xorg and edid-decode print the EDID beside their own list */
	PASS_ROUNDED,
	PASS_COUNT,
};

/*
 * At the start of each word, the rows are tried in order until a reader takes some text. A start
 * that begins with ^ matches only at the start of a line.
 */
static const struct format {
	const char *name;
	enum pass pass;
	format_reader *read;
	const char *starts[MAX_STARTS];
} formats[] = {
	{ "kernel log",
	  PASS_LISTS,
	  read_kernel_log,
	  { "%q: %d %p %p", "%d:%q %d %p %p", "modeline_%q: %d %p", "modeline_%d:%q %d %p" } },
	{ "modetest", PASS_LISTS, read_modetest_heading, { "hdisp hss hse htot" } },
	{ "modetest",
	  PASS_LISTS,
	  read_modetest,
	  { "#%d_%s", "#%d_%w %f %p %p %p %p %d %d %d %d %p", "%s_%f %p %d %d %d %d %d %d %d~%p",
	    "%w_%f %p %d %d %d %d %d %d %d flags:", "%w_%f %p %d %d %d %d %d %d %d %d flags:" } },
	{ "modetest", PASS_LISTS, read_short_modetest, { "%s_%f_%p_%p_%p_%p" } },
	{ "xrandr",
	  PASS_LISTS,
	  read_xrandr,
	  { "%s (%x)", "(%x) %f MHz", "h: width %d", "v: height %d" } },
	{ "edid-decode",
	  PASS_LISTS,
	  read_edid_timing,
	  { "%s %f Hz %d:%d", "DTD %d: %s", "VIC %d: %s", "DMT %x: %s", "Hfront %d" } },
	{ "edid-decode", PASS_LISTS, read_old_edid_timing, { "Detailed mode%(: Clock" } },
	{ "edid-decode",
	  PASS_LISTS,
	  read_old_edid_vic,
	  { "VIC %d %s@", "HDMI VIC %d %s@", "VIC %d Unknown mode", "HDMI VIC %d Unknown mode" } },
	{ "edid-decode", PASS_LISTS, read_old_edid_heading, { "timings supported:" } },
	{ "edid-decode", PASS_LISTS, read_old_edid_name, { "%s@%f Hz" } },
	{ "fbset", PASS_LISTS, read_fbset, { "geometry_%d_%d", "timings_%d %d %d %d %d %d %d" } },
	{ "Raspberry Pi",
	  PASS_LISTS,
	  read_pi_timings,
	  { "hdmi\\_timings =", "hdmi\\_timings:%d", "hdmi\\_timings~%d",
	    "dpi\\_timings =", "dpi\\_timings~%d" } },
	{ "Raspberry Pi",
	  PASS_LISTS,
	  read_pi_cvt,
	  { "hdmi\\_cvt =", "hdmi\\_cvt:%d", "hdmi\\_cvt~%d" } },
	{ "device tree",
	  PASS_LISTS,
	  read_device_tree,
	  { "hactive = <", "vactive = <", "front-porch = <", "back-porch = <", "timing {" } },
	{ "modeline",
	  PASS_LISTS,
	  read_modeline,
	  { "modeline_%q %f", "modeline_%qx%f", "modeline_%w %f_%p", "modeline_%f_%p",
	    "modeline_\"%w$", "modeline_%w %f$", "newmode_%q %f", "newmode_%w %f" } },
	{ "modeline",
	  PASS_LISTS,
	  read_modeline,
	  { "mode = %f~%p", "^%f~%p %p %p %p", "^%q~%f~%p", "^%w~%f~%p %p %p %p" } },
	{ "xrandr",
	  PASS_LISTS,
	  read_plain_xrandr,
	  { "^%s~%f$", "^%s~%f~%f", "%s~%f *", "%s~%f +" } },
	{ "EDID",
	  PASS_EDID,
	  read_edid_hex,
	  { "00 ff ff ff ff ff ff 00", "0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00" } },
	{ "Xorg's log", PASS_ROUNDED, read_xorg_timing, { "clock: %f MHz Image Size:" } },
};

static bool starts_here(const struct format *format, const char *text, const char *at)
{
	for (unsigned i = 0; i < MAX_STARTS && format->starts[i]; i++) {
		const char *start = format->starts[i];

		if (*start == '^' ? (at == text || at[-1] == '\n') && pattern_matches(at, start + 1)
				  : pattern_matches(at, start))
			return true;
	}
	return false;
}

static bool in_word(char c)
{
	return isalnum((unsigned char)c) || c == '_' || c == '.';
}

/* Returns the end of the comment that starts here, or NULL. */
static const char *comment_end(const char *text, const char *at, bool has_lines)
{
	if (at > text && !strchr(PATTERN_SPACE ";{", at[-1]))
		return NULL;
	if (strncmp(at, "/*", 2) == 0) {
		for (at += 2; *at && strncmp(at, "*/", 2) != 0;)
			at++;
		return at;
	}
	/* modetest numbers its modes as #0. */
	if ((*at != '#' && strncmp(at, "//", 2) != 0) || pattern_matches(at, "#%d~"))
		return NULL;
	if (has_lines)
		return at + strcspn(at, "\n");
	/* A shell has joined the lines, so only the next word is surely part of the comment. */
	at += strspn(at, "#/ ");
	return at + strcspn(at, PATTERN_SPACE);
}

static bool read_here(struct reading *reading, enum pass pass)
{
	const char *at = reading->at;

	for (const struct format *row = formats; row < formats + ARRAY_SIZE(formats); row++) {
		if (row->pass != pass || !starts_here(row, reading->text, at))
			continue;
		reading->format = row->name;
		reading_mark(reading, at);
		row->read(reading);
		if (reading->at > at)
			return true;
	}
	return false;
}

static void scan(const char *text, enum pass pass, bool skip_comments, struct mode_list *list)
{
	struct reading reading = { .list = list, .text = text, .at = text, .counted = text };
	const char *first = text + strspn(text, PATTERN_SPACE);
	const char *second = first + strcspn(first, "\n");
	const bool has_lines = second[strspn(second, PATTERN_SPACE)];

	while (*reading.at && !list->overflowed) {
		const char *at = reading.at;
		const char *end = skip_comments ? comment_end(text, at, has_lines) : NULL;

		if (end)
			reading.at = end;
		else if (*at == ' ' || *at == '\n' || (at > text && in_word(at[-1])) ||
			 !read_here(&reading, pass))
			reading.at++;
	}
}

/* A mode in a comment is not in force. If it is all that there is, say so. */
static void report_comment(const char *text, struct mode_list *list)
{
	scan(text, PASS_LISTS, false, list);

	const struct mode_entry *entry = list->entries;
	const bool found = list->readable_count > 0;

	while (found && !entry->readable)
		entry++;
	memcpy(list->source, entry->source, sizeof(list->source));
	list->count = list->readable_count = 0;
	list->overflowed = false;
	if (found)
		mode_list_add_unreadable(list, "the mode is in a comment; remove the comment's "
					       "mark to check it");
}

void mode_text_read(char *text, struct mode_list *list)
{
	paste_clean(text);
	for (enum pass pass = 0; pass < PASS_COUNT && list->readable_count == 0; pass++)
		scan(text, pass, true, list);
	if (list->count == 0)
		report_comment(text, list);
}
