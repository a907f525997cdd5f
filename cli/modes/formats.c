#include "cli/modes/formats.h"

#include <stdio.h>

void reading_mark(struct reading *reading, const char *place)
{
	while (reading->counted < place)
		reading->line_breaks += *reading->counted++ == '\n';
	while (reading->counted > place)
		reading->line_breaks -= *--reading->counted == '\n';
	snprintf(reading->list->source, sizeof(reading->list->source), "%s, line %zu",
		 reading->format, reading->line_breaks + 1);
}

bool reading_take(struct reading *reading, const char *pattern, double *numbers)
{
	return pattern_take(&reading->at, pattern, numbers);
}

void reading_incomplete(struct reading *reading, const char *what)
{
	mode_list_add_unreadable(reading->list,
				 "the mode is cut off or changed: it lacks %s; paste all of it",
				 what);
}
