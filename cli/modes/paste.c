#include "cli/modes/paste.h"

#include <string.h>

#include "lib/base/util.h"

static const struct replacement {
	const char *text;
	char plain;
} replacements[] = {
	{ "\r\n", '\n' },
	{ "\r", '\n' },
	{ "\t", ' ' },
	{ "\f", ' ' },
	/* Typography */
	{ "\xc2\xa0", ' ' },
	{ "\xe2\x80\x82", ' ' },
	{ "\xe2\x80\x83", ' ' },
	{ "\xe2\x80\x87", ' ' },
	{ "\xe2\x80\x89", ' ' },
	{ "\xe2\x80\x8b", ' ' },
	{ "\xe2\x80\xaf", ' ' },
	{ "\xef\xbb\xbf", ' ' },
	{ "\xe2\x80\x9c", '"' },
	{ "\xe2\x80\x9d", '"' },
	{ "\xe2\x80\x9e", '"' },
	{ "\xe2\x80\xb3", '"' },
	{ "\xe2\x80\x98", '\'' },
	{ "\xe2\x80\x99", '\'' },
	{ "\xe2\x80\x91", '-' },
	{ "\xe2\x80\x93", '-' },
	{ "\xe2\x80\x94", '-' },
	{ "\xe2\x88\x92", '-' },
	{ "\xc3\x97", 'x' },
	/* Markup */
	{ "`", ' ' },
	{ "[code]", ' ' },
	{ "[/code]", ' ' },
	{ "&nbsp;", ' ' },
	{ "&quot;", '"' },
	{ "&lt;", '<' },
	{ "&gt;", '>' },
	/* The escapes of JSON, and a shell's continued line */
	{ "\\\"", '"' },
	{ "\\n", ' ' },
	{ "\\t", ' ' },
	{ "\\", ' ' },
};

static char take_plain(const char **at)
{
	for (const struct replacement *row = replacements;
	     row < replacements + ARRAY_SIZE(replacements); row++) {
		if (**at == row->text[0] && strncmp(*at, row->text, strlen(row->text)) == 0) {
			*at += strlen(row->text);
			return row->plain;
		}
	}
	return *(*at)++;
}

void paste_clean(char *text)
{
	char *out = text;
	char previous = '\n';

	for (const char *at = text; *at;) {
		const char c = take_plain(&at);

		/* Indentation, the marks of a quoted reply, and repeated spaces */
		if (previous == '\n' ? c == ' ' || c == '>' : c == ' ' && previous == ' ')
			continue;
		*out++ = previous = c;
	}
	*out = '\0';
}
