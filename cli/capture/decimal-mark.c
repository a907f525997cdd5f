#include "cli/capture/decimal-mark.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"

#define DIGITS "0123456789"
#define POINT 1U
#define COMMA 2U

static unsigned mark_of(char character)
{
	return character == '.' ? POINT : character == ',' ? COMMA : 0;
}

bool decimal_mark_is_unclear(const char *number)
{
	number += strspn(number, "+-");

	const size_t before = strspn(number, DIGITS);

	return before >= 1 && before <= 3 && number[0] != '0' && mark_of(number[before]) &&
	       strspn(number + before + 1, DIGITS) == 3 && !strpbrk(number + before + 1, ".,eE ");
}

void decimal_marks_add(struct decimal_marks *marks, unsigned column, const char *number)
{
	const char *first = strpbrk(number, ".,");
	const char *second = first ? strpbrk(first + 1, ".,") : NULL;

	if (!first) {
		marks->columns[column].whole |=
			number[strspn(number, "+-" DIGITS)] == '\0' && number[0];
	} else if (second) {
		marks->grouping |= mark_of(*first);
	} else if (decimal_mark_is_unclear(number)) {
		marks->columns[column].unclear |= (unsigned char)mark_of(*first);
		if (!marks->example[0])
			text_copy(marks->example, sizeof(marks->example),
				  number + strspn(number, "+-"));
	} else {
		marks->decimal |= mark_of(*first);
	}
}

int decimal_marks_check(const struct decimal_marks *marks, char separator, struct error *error)
{
	const unsigned decimal = marks->decimal | (separator == ',' ? POINT : 0);

	for (unsigned i = 0; i < CSV_MAX_COLUMNS; i++) {
		const unsigned unclear = marks->columns[i].unclear & ~decimal;

		if (unclear &&
		    (marks->columns[i].whole || marks->decimal || unclear & marks->grouping))
			return error_set(
				error, -EINVAL,
				"a number such as %s may be a fraction or thousands; save the "
				"file without a separator between thousands",
				marks->example);
	}
	return 0;
}
