#include "cli/capture/cell.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "lib/base/calendar.h"
#include "lib/base/util.h"

#define NUMBER_SIZE 96
#define DOUBLE_DIGITS 15
#define DIGITS "0123456789"
#define MINUS_SIGN "\xe2\x88\x92"
#define INFINITY_SIGN "\xe2\x88\x9e"

struct unit unit_find(const char *text)
{
	static const struct {
		const char *names[6];
		struct unit unit;
	} units[] = {
		{ { "s", "sec", "secs", "second", "seconds" }, { QUANTITY_TIME, 1e9 } },
		{ { "ms", "msec", "millisecond", "milliseconds" }, { QUANTITY_TIME, 1e6 } },
		{ { "us", "usec", "microsecond", "microseconds" }, { QUANTITY_TIME, 1e3 } },
		/* The micro sign, the Greek mu, and the micro sign in Latin-1. */
		{ { "\xc2\xb5s", "\xce\xbcs", "\xb5s" }, { QUANTITY_TIME, 1e3 } },
		{ { "ns", "nsec", "nanosecond", "nanoseconds" }, { QUANTITY_TIME, 1 } },
		{ { "ps", "picosecond", "picoseconds" }, { QUANTITY_TIME, 1e-3 } },
		{ { "fs", "femtosecond", "femtoseconds" }, { QUANTITY_TIME, 1e-6 } },
		{ { "V", "volt", "volts" }, { QUANTITY_VOLTS, 1 } },
		{ { "mV", "millivolt", "millivolts" }, { QUANTITY_VOLTS, 1e-3 } },
		{ { "uV", "\xc2\xb5V", "\xce\xbcV", "\xb5V" }, { QUANTITY_VOLTS, 1e-6 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		for (const char *const *name = units[i].names; *name; name++)
			if (strcasecmp(text, *name) == 0)
				return units[i].unit;
	return (struct unit){ QUANTITY_NONE, 0 };
}

double unit_find_ns(const char *text)
{
	const struct unit unit = unit_find(text);

	return unit.quantity == QUANTITY_TIME ? unit.scale : 0;
}

/* The length of a space, a no-break space, a thin space or an apostrophe at the text; else 0. */
static size_t space_length(const char *text)
{
	static const char *const spaces[] = { " ", "'", "\xc2\xa0", "\xe2\x80\xaf",
					      "\xe2\x80\x89" };

	for (size_t i = 0; i < ARRAY_SIZE(spaces); i++)
		if (strncmp(text, spaces[i], strlen(spaces[i])) == 0)
			return strlen(spaces[i]);
	return 0;
}

/* Of "1,234.5" and "1.234,5" the last mark is the decimal one. A mark that repeats is none. */
static const char *find_decimal_mark(const char *text)
{
	const char *last = NULL;

	for (const char *c = text; (c = strpbrk(c, ".,")); c++)
		last = c;
	return last && strchr(text, *last) == last ? last : NULL;
}

/* Writes the number as strtod reads it. */
static bool normalise(const char *text, char number[NUMBER_SIZE])
{
	const char *decimal_mark = find_decimal_mark(text);
	size_t length = 0;

	for (const char *c = text; *c && length < NUMBER_SIZE - 1;) {
		const size_t space = space_length(c);
		const size_t gap = c != decimal_mark && strchr(".,", *c) ? 1 : space;

		if (gap && c > text && strspn(c + gap, DIGITS) == 3) {
			c += gap;
		} else if (strncmp(c, MINUS_SIGN, strlen(MINUS_SIGN)) == 0) {
			number[length++] = '-';
			c += strlen(MINUS_SIGN);
		} else if (space) {
			number[length++] = ' ';
			c += space;
		} else {
			number[length++] = (char)(c == decimal_mark ? '.' : *c);
			c++;
		}
	}
	number[length] = '\0';
	return length < NUMBER_SIZE - 1;
}

/* On 32-bit ARM a long double is a double, which holds a Unix time only to 0.24 us. */
static double find_remainder(const char *text, size_t length, long double number)
{
	char *end;

	if (!(number >= CELL_UNIX_TIME_FROM && number < (long double)INT64_MAX) ||
	    strspn(text, DIGITS ".") != length)
		return 0;

	const int64_t held = (int64_t)number;
	const int64_t whole = strtoll(text, &end, 10);
	return (double)(whole - held) + (*end == '.' ? strtod(end, NULL) : 0) -
	       (double)(number - (long double)held);
}

static bool parse_number(const char *text, struct cell *cell)
{
	char *end;

	/* A long double is slow on some processors, and only a long number needs it. */
	cell->number = strlen(text) > DOUBLE_DIGITS ? strtold(text, &end)
						    : (long double)strtod(text, &end);
	if (end == text)
		return false;
	cell->remainder = find_remainder(text, (size_t)(end - text), cell->number);
	end += strspn(end, " ");
	if (*end && (cell->unit = unit_find(end)).quantity == QUANTITY_NONE)
		return false;
	cell->kind = isnan(cell->number) ? CELL_UNKNOWN : CELL_NUMBER;
	return true;
}

/* "2024-05-01T12:00:00.000000250+02:00", or "12:00:00.25". */
static bool parse_date(const char *text, struct cell *cell)
{
	struct tm date = { .tm_year = 70, .tm_mday = 1 };
	const char *clock =
		text[strspn(text, DIGITS)] == ':' ? NULL : strptime(text, "%Y-%m-%d", &date);
	const char *seconds = strptime(clock && *clock ? clock + 1 : text, "%H:%M:", &date);
	struct tm zone = { 0 };
	char *end;

	if (!seconds)
		return false;
	cell->number = strtold(seconds, &end);
	if (end == seconds || !(cell->number >= 0 && cell->number < 61))
		return false;
	end += strspn(end, " ");
	if (*end && strcmp(end, "Z") != 0 && (!(end = strptime(end, "%z", &zone)) || *end))
		return false;

	const int32_t day = calendar_day(date.tm_year + 1900, date.tm_mon + 1, date.tm_mday);
	cell->minute_s = (int64_t)day * 86400 + (date.tm_hour * 60 + date.tm_min) * INT64_C(60) -
			 zone.tm_gmtoff;
	cell->kind = CELL_DATE;
	return true;
}

struct cell cell_parse(const char *text)
{
	static const struct {
		const char *word;
		struct cell cell;
	} words[] = {
		{ "x", { .kind = CELL_UNKNOWN } },
		{ "z", { .kind = CELL_FLOATING } },
		{ "false", { .kind = CELL_NUMBER, .number = 0 } },
		{ "true", { .kind = CELL_NUMBER, .number = 1 } },
		{ INFINITY_SIGN, { .kind = CELL_NUMBER, .number = (long double)INFINITY } },
		{ "-" INFINITY_SIGN, { .kind = CELL_NUMBER, .number = -(long double)INFINITY } },
	};
	struct cell cell = { .kind = CELL_EMPTY };
	char number[NUMBER_SIZE];

	if (isdigit((unsigned char)text[0]) && !text[1])
		return (struct cell){ .kind = CELL_NUMBER, .number = text[0] - '0' };
	if (!text[0] || parse_number(text, &cell))
		return cell;
	if (normalise(text, number) && (parse_number(number, &cell) || parse_date(number, &cell)))
		return cell;
	if (parse_date(text, &cell))
		return cell;
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (strcasecmp(text, words[i].word) == 0)
			return words[i].cell;
	return (struct cell){ .kind = CELL_TEXT };
}
