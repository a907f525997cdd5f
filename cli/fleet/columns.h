/* The values of a panel that fleet list and fleet watch show. */
#pragma once

#include "cli/output.h"

#define FLEET_COLUMN_COUNT 9

struct fleet_column {
	const char *key, *heading;
};

/* The first is the id. */
extern const struct fleet_column fleet_columns[FLEET_COLUMN_COUNT];

/* Appends the panel's value, or for NULL the heading. Returns its width in characters. */
size_t fleet_column_append(char line[OUTPUT_LINE_SIZE], const json_t *panel,
			   const struct fleet_column *column);
