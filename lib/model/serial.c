#include "lib/model/serial.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "lib/base/calendar.h"
#include "lib/base/text.h"

#define TAIL_LENGTH 8

/* Counts from 1; 0 if it is not there. */
static int position(const char *alphabet, char c)
{
	const char *found = c ? strchr(alphabet, toupper((unsigned char)c)) : NULL;

	return found ? (int)(found - alphabet) + 1 : 0;
}

int serial_date(const char *serial, uint32_t first_year, char date[SERIAL_DATE_SIZE],
		struct error *error)
{
	char tail[TAIL_LENGTH] = { 0 };

	/* Some labels separate the fields with dashes or spaces. */
	for (; *serial; serial++) {
		if (*serial != '-' && *serial != ' ') {
			memmove(tail, tail + 1, TAIL_LENGTH - 1);
			tail[TAIL_LENGTH - 1] = *serial;
		}
	}

	const int digit = position("0123456789", tail[0]) - 1;
	const int year = (int)first_year + (digit + 10 - (int)first_year % 10) % 10;
	const int month = position("123456789ABC", tail[1]);
	const int day = position("123456789ABCDEFGHJKLMNPQRSTVWXY", tail[2]);

	if (digit < 0 || !calendar_has(year, month, day))
		return error_set(
			error, -EINVAL,
			"it holds no date; copy it from the label, where it ends in YMDLNNNN: year "
			"0-9, month 1-9 or A-C, day 1-9 or A-Y without I, O and U");
	date[0] = '\0';
	text_append(date, SERIAL_DATE_SIZE, "%04d-%02d-%02d", year, month, day);
	return 0;
}
