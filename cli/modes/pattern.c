#include "cli/modes/pattern.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

/* These bounds keep the time of a scan proportional to the length of the text. */
#define MAX_NUMBER 24
#define MAX_WORD 64
#define MAX_REMARK 160
#define MAX_REMARKS 3

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static const char *skip_digits(const char *at, bool hexadecimal)
{
	const char *end = at;

	while (end - at <= MAX_NUMBER &&
	       (hexadecimal ? isxdigit((unsigned char)*end) != 0 : is_digit(*end)))
		end++;
	return end == at || end - at > MAX_NUMBER ? NULL : end;
}

static void store(double **numbers, double value)
{
	if (*numbers)
		*(*numbers)++ = value;
}

/* Each of these returns the end of what it took, or NULL. */
static const char *take_number(const char *at, char kind, double **numbers)
{
	const bool hexadecimal = kind == 'x';
	char copy[2 * MAX_NUMBER + 2];

	if (hexadecimal && strncmp(at, "0x", 2) != 0)
		return NULL;

	const char *end = skip_digits(hexadecimal ? at + 2 : at, hexadecimal);

	if (end && end[0] == '.' && is_digit(end[1]))
		end = kind == 'f' ? skip_digits(end + 1, false) : NULL;
	if (!end || (kind == 'p' &&
		     (*at == '0' || end - at < 3 || end - at > 9 || isalnum((unsigned char)*end))))
		return NULL;
	if (*numbers) {
		text_copy(copy, (size_t)(end - at) + 1, at);
		store(numbers, strtod(copy, NULL));
	}
	return end;
}

static const char *take_size(const char *at, double **numbers)
{
	at = take_number(at, 'd', numbers);
	at = at && *at == 'x' ? take_number(at + 1, 'd', numbers) : NULL;
	if (!at)
		return NULL;
	store(numbers, *at == 'i');
	return at + (*at == 'i');
}

static const char *take_word(const char *at)
{
	const char *end = at;

	while (*end && *end != ' ' && *end != '\n')
		if (++end - at > MAX_WORD)
			return NULL;
	return end > at ? end : NULL;
}

static const char *take_enclosed(const char *at, char closing, size_t limit)
{
	const char *end = memchr(at + 1, closing, strnlen(at + 1, limit));

	return end ? end + 1 : NULL;
}

static const char *take_remarks(const char *at)
{
	for (unsigned i = 0; i < MAX_REMARKS; i++) {
		const char *next = at + strspn(at, PATTERN_SPACE);

		if (*next != '(' || !(next = take_enclosed(next, ')', MAX_REMARK)))
			break;
		at = next;
	}
	return at;
}

static const char *take_field(const char *at, char kind, double **numbers)
{
	switch (kind) {
	case 'w':
		return take_word(at);
	case 'q':
		return *at == '"' || *at == '\'' ? take_enclosed(at, *at, MAX_WORD) : NULL;
	case 's':
		return take_size(at, numbers);
	case '(':
		return take_remarks(at);
	default:
		return take_number(at, kind, numbers);
	}
}

static const char *take_character(const char *at, char wanted)
{
	switch (wanted) {
	case ' ':
		return at + strspn(at, PATTERN_SPACE);
	case '~':
		return *at == ' ' ? at + 1 : NULL;
	case '$':
		at += *at == ' ';
		return !*at || *at == '\n' ? at : NULL;
	case '_':
		return *at == ' ' || *at == '\n' ? at + strspn(at, PATTERN_SPACE) : NULL;
	default:
		return tolower((unsigned char)*at) == tolower((unsigned char)wanted) ? at + 1
										     : NULL;
	}
}

bool pattern_take(const char **at, const char *pattern, double *numbers)
{
	const char *end = *at;
	bool in_word = false;

	for (; *pattern && end; pattern++) {
		in_word = isalpha((unsigned char)*pattern);
		if (*pattern == '%')
			end = take_field(end, *++pattern, &numbers);
		else if (*pattern == '\\')
			end = *end == *++pattern ? end + 1 : NULL;
		else
			end = take_character(end, *pattern);
	}
	if (!end || (in_word && isalnum((unsigned char)*end)))
		return false;
	*at = end;
	return true;
}

bool pattern_matches(const char *at, const char *pattern)
{
	return pattern_take(&at, pattern, NULL);
}
