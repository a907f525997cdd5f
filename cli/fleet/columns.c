#include "cli/fleet/columns.h"

#include <string.h>

#include "lib/base/text.h"

#define COLUMN_MAX_WIDTH 64U

const struct fleet_column fleet_columns[FLEET_COLUMN_COUNT] = {
	{ "id", "ID" },         { "name", "NAME" },           { "model", "MODEL" },
	{ "online", "ONLINE" }, { "condition", "CONDITION" }, { "phase", "PHASE" },
	{ "fault", "FAULT" },   { "problem", "PROBLEM" },     { "behind", "BEHIND" },
};

size_t fleet_column_append(char line[OUTPUT_LINE_SIZE], const json_t *panel,
			   const struct fleet_column *column)
{
	json_t *value = json_object_get(panel, column->key);
	const char *cell = line + strlen(line);
	size_t width = 0;

	if (!panel)
		text_append(line, OUTPUT_LINE_SIZE, "%s", column->heading);
	else if (json_is_array(value) && json_array_size(value) == 0)
		value_append(line, OUTPUT_LINE_SIZE, json_null());
	else if (json_is_boolean(value))
		text_append(line, OUTPUT_LINE_SIZE, "%s", json_is_true(value) ? "yes" : "no");
	else if (json_is_object(value) && strcmp(column->key, "fault") != 0 &&
		 json_equal(value, json_object_get(panel, "fault")))
		text_append(line, OUTPUT_LINE_SIZE, "%s", value_text(value, "code"));
	else if (json_is_object(value))
		text_append(line, OUTPUT_LINE_SIZE, "%s: %s", value_text(value, "code"),
			    value_text(value, "message"));
	else
		value_append(line, OUTPUT_LINE_SIZE, value);
	for (; *cell; cell++)
		width += ((uint8_t)*cell & 0xc0) != 0x80;
	return MIN(width, COLUMN_MAX_WIDTH);
}
