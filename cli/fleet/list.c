/* panelctl fleet list: a table of the panels. */
#include "cli/fleet/actions.h"
#include "cli/fleet/columns.h"
#include "cli/fleet/snapshot.h"
#include "cli/output.h"
#include "lib/base/text.h"

static void show_row(const json_t *panel, const size_t *widths)
{
	char line[OUTPUT_LINE_SIZE] = "";

	for (size_t i = 0; i < FLEET_COLUMN_COUNT; i++) {
		const size_t width = fleet_column_append(line, panel, &fleet_columns[i]);

		text_append(line, sizeof(line), "%*s", (int)(widths[i] - width) + 2, "");
	}
	output_line("%s", text_trim(line));
}

static void show_table(const json_t *panels)
{
	size_t widths[FLEET_COLUMN_COUNT] = { 0 };

	/* The row past the last is NULL: the headings. */
	for (size_t row = 0; row <= json_array_size(panels); row++) {
		for (size_t i = 0; i < FLEET_COLUMN_COUNT; i++) {
			char cell[OUTPUT_LINE_SIZE] = "";
			const size_t width = fleet_column_append(cell, json_array_get(panels, row),
								 &fleet_columns[i]);

			widths[i] = MAX(widths[i], width);
		}
	}
	show_row(NULL, widths);
	for (size_t row = 0; row < json_array_size(panels); row++)
		show_row(json_array_get(panels, row), widths);
}

static int print_list(const struct inventory *inventory, const json_t *panels, bool json,
		      struct error *error)
{
	if (json)
		output_json(panels);
	else
		show_table(panels);
	return 0;
}

int fleet_list(const struct invocation *invocation, struct rpc_client *client, struct error *error)
{
	return snapshot_print(invocation, print_list, error);
}
