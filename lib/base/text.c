#include "lib/base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define GUESS_MAX_LENGTH 64
#define DURATION_MAX_US (HOUR * 24 * 366)

bool text_copy(char *buffer, size_t size, const char *text)
{
	const size_t length = strnlen(text, size - 1);
	const bool whole = text[length] == '\0';

	memmove(buffer, text, length);
	buffer[length] = '\0';
	return whole;
}

bool text_append(char *buffer, size_t size, const char *format, ...)
{
	const size_t used = strlen(buffer);
	va_list args;

	va_start(args, format);
	const int length = vsnprintf(buffer + used, size - used, format, args);
	va_end(args);
	return length >= 0 && (size_t)length < size - used;
}

void text_list(char *buffer, size_t size, const char *item)
{
	text_append(buffer, size, "%s%s", buffer[0] ? ", " : "", item);
}

char *text_trim(char *text)
{
	while (isspace((unsigned char)*text))
		text++;
	for (size_t end = strlen(text); end > 0 && isspace((unsigned char)text[end - 1]); end--)
		text[end - 1] = '\0';
	return text;
}

bool text_is_identifier(const char *text)
{
	for (const char *c = text; *c; c++)
		if (!isalnum((unsigned char)*c) && *c != '_' && *c != '-')
			return false;
	return text[0] != '\0';
}

/* Returns the length of the character that starts here, or 0 if it is not well formed. */
static size_t utf8_character(const char *text, size_t available)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const uint8_t lead = (uint8_t)text[0];

	if (lead < 0x80)
		return 1;

	const size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
	if (lead < 0xc0 || lead > 0xf4 || length > available)
		return 0;

	uint32_t code = lead & (0x7fU >> length);
	for (size_t i = 1; i < length; i++) {
		if (((uint8_t)text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | ((uint8_t)text[i] & 0x3fU);
	}
	const bool surrogate = code >= 0xd800 && code <= 0xdfff;
	return code < smallest[length] || code > 0x10ffff || surrogate ? 0 : length;
}

bool text_is_utf8(const char *text, size_t length)
{
	for (size_t at = 0, step = 0; at < length; at += step) {
		step = utf8_character(text + at, length - at);
		if (step == 0)
			return false;
	}
	return true;
}

void text_sanitize(char *text)
{
	const size_t length = strlen(text);

	for (size_t at = 0, step = 0; at < length; at += step) {
		step = utf8_character(text + at, length - at);
		const bool c1_control =
			step == 2 && (uint8_t)text[at] == 0xc2 && (uint8_t)text[at + 1] < 0xa0;

		if (step == 0 || c1_control || iscntrl((unsigned char)text[at])) {
			text[at] = '?';
			step = 1;
		}
	}
}

/* Levenshtein distance without regard to letter case; b is at most GUESS_MAX_LENGTH long. */
static size_t edit_distance(const char *a, const char *b)
{
	const size_t width = strlen(b);
	size_t row[GUESS_MAX_LENGTH + 1];

	for (size_t j = 0; j < ARRAY_SIZE(row); j++)
		row[j] = j;
	for (; *a; a++) {
		size_t diagonal = row[0]++;

		for (size_t j = 1; j <= width; j++) {
			const size_t swap = diagonal + (strncasecmp(a, &b[j - 1], 1) != 0);

			diagonal = row[j];
			row[j] = MIN(row[j], row[j - 1]) + 1;
			row[j] = MIN(row[j], swap);
		}
	}
	return row[width];
}

void spelling_offer(struct spelling *guess, const char *candidate)
{
	text_list(guess->offered, sizeof(guess->offered), candidate);
	if (strlen(guess->word) > GUESS_MAX_LENGTH || strlen(candidate) > GUESS_MAX_LENGTH)
		return;

	const size_t distance = edit_distance(guess->word, candidate);
	if (distance > (strlen(candidate) + 1) / 2 || (guess->best && distance >= guess->distance))
		return;
	guess->best = candidate;
	guess->distance = distance;
}

const char *spelling_advice(struct spelling *guess)
{
	if (guess->best)
		snprintf(guess->advice, sizeof(guess->advice), "did you mean \"%s\"? There are: %s",
			 guess->best, guess->offered);
	else
		snprintf(guess->advice, sizeof(guess->advice), "there are: %s", guess->offered);
	return guess->advice;
}

bool text_to_bool(const char *text, bool *value)
{
	static const char *const words[] = { "false", "true", "off", "on", "no", "yes", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcasecmp(text, words[i]) == 0) {
			*value = i % 2;
			return true;
		}
	}
	return false;
}

bool text_to_number(const char *text, double *value, const char **unit)
{
	char *end = NULL;

	*value = strtod(text, &end);
	/* strtod also takes hexadecimal, "inf" and "nan". */
	if (end == text || end > text + strspn(text, "+-.0123456789eE") || !isfinite(*value))
		return false;
	end += strspn(end, " \t");
	if (unit)
		*unit = end;
	return unit || *end == '\0';
}

bool text_to_duration(const char *text, int64_t *duration_us)
{
	static const struct {
		const char *name;
		int64_t us;
	} units[] = {
		{ "us", 1 },
		{ "ms", MILLISECOND },
		{ "msec", MILLISECOND },
		{ "s", SECOND },
		{ "sec", SECOND },
		{ "seconds", SECOND },
		{ "min", MINUTE },
		{ "minutes", MINUTE },
		{ "h", HOUR },
		{ "hours", HOUR },
		{ "", 0 },
	};
	const char *unit = NULL;
	double number = 0;

	if (!text_to_number(text, &number, &unit) || number < 0 || (!*unit && number > 0))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		const double us = number * (double)units[i].us;

		if (strcasecmp(unit, units[i].name) == 0 && us <= (double)DURATION_MAX_US) {
			*duration_us = llround(us);
			return true;
		}
	}
	return false;
}
