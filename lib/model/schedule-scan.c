#include "lib/model/schedule-scan.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

static const struct {
	uint32_t first, last;
	char ascii; /* 0: it is removed */
} replacements[] = {
	{ '\t', '\t', ' ' },     { '~', '~', '-' },       { 0x00a0, 0x00a0, ' ' },
	{ 0x00b7, 0x00b7, '|' }, { 0x2000, 0x200a, ' ' }, { 0x200b, 0x200f, 0 },
	{ 0x2010, 0x2015, '-' }, { 0x2022, 0x2022, '|' }, { 0x202a, 0x202e, 0 },
	{ 0x202f, 0x202f, ' ' }, { 0x205f, 0x205f, ' ' }, { 0x2060, 0x2069, 0 },
	{ 0x2212, 0x2212, '-' }, { 0x3000, 0x3000, ' ' }, { 0x301c, 0x301c, '-' },
	{ 0xfe58, 0xfe58, '-' }, { 0xfe63, 0xfe63, '-' }, { 0xfeff, 0xfeff, 0 },
	{ 0xff0c, 0xff0c, ',' }, { 0xff0d, 0xff0d, '-' }, { 0xff1a, 0xff1a, ':' },
	{ 0xff1b, 0xff1b, ';' }, { 0xff5e, 0xff5e, '-' },
};

static const struct {
	const char *tokens, *refusal;
} unsupported[] = {
	{ "PH|public holidays|public holiday|bank holidays|bank holiday|holidays|holiday",
	  "means public holidays, which paneld does not know; write their dates, as in \"Dec 25 "
	  "off\"" },
	{ "SH|school holidays", "means school holidays, which paneld does not know; write their "
				"dates, as in \"2027-07-05..2027-08-13 off\"" },
	{ "easter", "moves each year, and paneld does not work it out; write its dates, as in "
		    "\"2027-03-28 off\"" },
	{ "week", "selects weeks by number, which is not supported; write their dates" },
	{ "[|first|second|third|fourth|last",
	  "selects the nth weekday of a month, which is not supported; write the dates" },
	{ "\"|“", "starts a comment, which paneld cannot act on; remove the comment" },
	{ "||", "starts a fallback rule, which is not supported; write its days and times" },
	{ "+|late|close|closing", "leaves the end open, or shifts a date; write when it ends" },
	{ "dawn|dusk", "is twilight, which is not supported; write sunrise or sunset with an "
		       "offset, as in sunset+30min" },
	{ "unknown|by appointment",
	  "does not say when the panel is on; write a window, or \"off\"" },
	{ "latitude|longitude|lat|lon|lng|long|location",
	  "is no day; a location goes in the config's [schedule], as \"latitude = 52.52\" and "
	  "\"longitude = 13.40\"" },
};

/* Only sequences of up to three bytes matter here. Any other byte stands for itself. */
static size_t decode(const unsigned char *at, uint32_t *code)
{
	const size_t length = (at[0] & 0xe0) == 0xc0 ? 2 : (at[0] & 0xf0) == 0xe0 ? 3 : 1;

	*code = length == 1 ? (at[0] < 0x80 ? at[0] : 0) : at[0] & (0xffU >> (length + 1));
	for (size_t i = 1; i < length; i++) {
		if ((at[i] & 0xc0) != 0x80) {
			*code = 0;
			return 1;
		}
		*code = *code << 6 | (at[i] & 0x3fU);
	}
	return length;
}

void scan_normalize(char *text)
{
	char *out = text;

	while (*text) {
		uint32_t code = 0;
		const size_t length = decode((const unsigned char *)text, &code);
		size_t i = 0;

		while (i < ARRAY_SIZE(replacements) &&
		       (code < replacements[i].first || code > replacements[i].last))
			i++;
		if (i == ARRAY_SIZE(replacements)) {
			memmove(out, text, length);
			out += length;
		} else if (replacements[i].ascii && (replacements[i].ascii != ' ' ||
						     !isspace((unsigned char)text[length]))) {
			*out++ = replacements[i].ascii;
		}
		text += length;
	}
	*out = '\0';
}

void scan_space(const char **at)
{
	*at += strspn(*at, " ");
}

size_t scan_word_length(const char *at)
{
	size_t length = 0;

	while (isalpha((unsigned char)at[length]))
		length++;
	return length;
}

bool scan_take(const char **at, const char *tokens)
{
	const char *next = *at + strspn(*at, " ");

	while (*tokens) {
		/* Bars at the start of a token are its text. */
		const size_t bars = strspn(tokens, "|");
		const size_t length = bars + strcspn(tokens + bars, "|");

		if (strncasecmp(next, tokens, length) == 0 &&
		    !(isalpha((unsigned char)tokens[length - 1]) &&
		      isalpha((unsigned char)next[length]))) {
			*at = next + length;
			return true;
		}
		tokens += length + (tokens[length] != '\0');
	}
	return false;
}

bool scan_sees(const char *at, const char *tokens)
{
	return scan_take(&at, tokens);
}

int scan_take_name(const char **at, const char *const *names, int count, size_t shortest)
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

bool scan_take_dash(const char **at)
{
	return scan_take(at, "--|-|..|to|until|till|til|through|thru");
}

size_t scan_take_number(const char **at, int *number)
{
	const size_t length = strspn(*at, SCAN_DIGITS);

	*number = 0;
	if (length > 4)
		return 0;
	for (size_t i = 0; i < length; i++)
		*number = *number * 10 + *(*at)++ - '0';
	return length;
}

bool scan_sees_time(const char *at)
{
	int number = 0;

	scan_space(&at);
	return scan_take_number(&at, &number) &&
	       (((at[0] == ':' || at[0] == '.') && isdigit((unsigned char)at[1])) ||
		scan_sees(at, "h|hours|hrs|uhr|am|pm|a.m|p.m|noon|midnight|/7"));
}

bool scan_refuses(const char *at, struct error *error)
{
	scan_space(&at);
	for (size_t i = 0; i < ARRAY_SIZE(unsupported); i++) {
		const char *end = at;

		if (scan_take(&end, unsupported[i].tokens))
			return error_set(error, -EINVAL, "'%.*s' %s", (int)(end - at), at,
					 unsupported[i].refusal);
	}
	return false;
}
