/* What the label of a column says about it. */
#pragma once

#include "cli/capture/cell.h"

enum label_kind {
	LABEL_OTHER,
	LABEL_TIME,  /* "Time", "Zeit [ms]", "time_us", "Second" */
	LABEL_AXIS,  /* "X", "x-axis": a time or a count */
	LABEL_COUNT, /* "Sample", "Sequence", "index" */
};

struct label {
	enum label_kind kind;
	struct unit unit;
	bool only_unit;   /* it names nothing: "(ms)", "Volt", "Sequence", or it is empty */
	bool other_words; /* it has a word that is not understood, which may be a unit */
};

struct label label_parse(const char *text);
