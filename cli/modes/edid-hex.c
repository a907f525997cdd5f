/* An EDID in hexadecimal, as xrandr, modetest, Xorg's log, xxd or a C array has it. */
#include <stdlib.h>
#include <string.h>

#include "cli/modes/edid.h"
#include "cli/modes/formats.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define MAX_PREFIX 200

/* Counts the words before the first byte, if they end like a log's prefix or an offset. */
static unsigned count_prefix(const char *text, const char *first)
{
	unsigned words = 0;

	if (first - text < 2 || first[-1] != ' ' || (first[-2] != ':' && first[-2] != '0'))
		return 0;
	for (const char *at = first; at > text && at[-1] != '\n' && first - at < MAX_PREFIX; at--)
		words += at[-1] == ' ';
	return words;
}

/* A label such as "EDID:" stands only before the first line, so a line may have no prefix. */
static const char *skip_prefix(const char *line, unsigned words)
{
	const char *at = line;

	for (unsigned i = 0; i < words; i++)
		if (!pattern_take(&at, "%w~", NULL))
			return line;
	return words > 0 && (at[-2] == ':' || (at[-2] == '0' && at - line > 4)) ? at : line;
}

/* Takes the bytes at the start of a line, up to the next EDID. */
static size_t take_line(const char **at, uint8_t *bytes, size_t length)
{
	while (length == 0 || length % EDID_BLOCK_BYTES ||
	       !pattern_matches(*at, " 00 ff ff ff ff ff ff 00")) {
		const char *word = *at + strspn(*at, " ,");

		word += strncmp(word, "0x", 2) == 0 ? 2 : 0;

		const size_t digits = strspn(word, HEX_DIGITS);

		if (digits == 0 || digits % 2 || !strchr(" ,\n\"'}", word[digits]))
			break;
		for (size_t i = 0; i < digits && length < EDID_MAX_BYTES; i += 2)
			bytes[length++] =
				(uint8_t)strtoul((char[]){ word[i], word[i + 1], '\0' }, NULL, 16);
		*at = word + digits;
	}
	return length;
}

void read_edid_hex(struct reading *reading)
{
	const unsigned prefix = count_prefix(reading->text, reading->at);
	uint8_t bytes[EDID_MAX_BYTES];
	size_t length = 0;

	for (const char *at = reading->at;; at = skip_prefix(at, prefix)) {
		const size_t before = length;

		length = take_line(&at, bytes, length);
		if (length == before)
			break;
		reading->at = at;
		if (pattern_matches(at, " 00 ff ff ff ff ff ff 00"))
			break;
		at += strcspn(at, "\n");
		at += strspn(at, PATTERN_SPACE);
	}
	edid_read(bytes, length, reading->list);
}
