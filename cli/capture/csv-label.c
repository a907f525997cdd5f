#include "cli/capture/csv-label.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "cli/capture/capture.h"
#include "lib/base/text.h"

#define PUNCTUATION " \t_-/()[]{}<>,;:.#'"
#define TIME "time"

static const struct {
	const char *word;
	enum label_kind kind;
	bool names; /* it can be the label by itself */
} words[] = {
	{ TIME, LABEL_TIME, true },         { "times", LABEL_TIME, true },
	{ "timestamp", LABEL_TIME, true },  { "t", LABEL_TIME, true },
	{ "zeit", LABEL_TIME, true },       { "temps", LABEL_TIME, true },
	{ "tiempo", LABEL_TIME, true },     { "tempo", LABEL_TIME, true },
	{ "x", LABEL_AXIS, true },          { "axis", LABEL_OTHER, true },
	{ "sample", LABEL_COUNT, true },    { "samples", LABEL_COUNT, true },
	{ "index", LABEL_COUNT, true },     { "number", LABEL_OTHER, true },
	{ "sequence", LABEL_COUNT, false }, { "in", LABEL_OTHER, false },
	{ "value", LABEL_OTHER, false },    { "logic", LABEL_OTHER, false },
	{ "dc", LABEL_OTHER, false },
};

static bool read_known_word(struct label *label, const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcasecmp(word, words[i].word) != 0)
			continue;
		/* "Sample time" is a time, and "Time [samples]" is a count. */
		if (words[i].kind != LABEL_OTHER)
			label->kind = words[i].kind;
		label->only_unit &= !words[i].names;
		return true;
	}
	return false;
}

struct label label_parse(const char *text)
{
	struct label label = { .only_unit = true };
	char copy[2 * CAPTURE_NAME_SIZE];
	char *rest = NULL;
	bool after_number = false;

	text_copy(copy, sizeof(copy), text);
	for (char *word = strtok_r(copy, PUNCTUATION, &rest); word;
	     word = strtok_r(NULL, PUNCTUATION, &rest)) {
		/* As in "TimeMs". */
		if (strcasecmp(word, "times") != 0 && strncasecmp(word, TIME, strlen(TIME)) == 0 &&
		    unit_find_ns(word + strlen(TIME)) > 0) {
			read_known_word(&label, TIME);
			word += strlen(TIME);
		}

		const struct unit unit = unit_find(word);

		/* "Time [10 ms]" does not count milliseconds. */
		if (unit.quantity == QUANTITY_VOLTS ||
		    (unit.quantity == QUANTITY_TIME && !after_number)) {
			label.unit = unit;
		} else if (!read_known_word(&label, word)) {
			label.other_words = true;
			label.only_unit = false;
		}
		after_number = isdigit((unsigned char)word[0]) ||
			       (word[0] == 'x' && isdigit((unsigned char)word[1]));
	}
	if (label.unit.quantity == QUANTITY_TIME)
		label.kind = LABEL_TIME;
	else if (label.unit.quantity == QUANTITY_VOLTS)
		label.kind = LABEL_OTHER;
	return label;
}
