/* panelctl fleet list and watch. */
#include <errno.h>
#include <string.h>
#include <time.h>

#include "cli/fleet-roster.h"
#include "cli/output.h"
#include "lib/base/text.h"

#define COLUMN_MAX_WIDTH 64U

static const struct column {
	const char *key, *heading;
} columns[] = {
	{ "id", "ID" },         { "name", "NAME" },           { "model", "MODEL" },
	{ "online", "ONLINE" }, { "condition", "CONDITION" }, { "phase", "PHASE" },
	{ "fault", "FAULT" },
};

/* With no panel, the heading. Returns its width in characters. */
static size_t cell_append(char line[OUTPUT_LINE_SIZE], const json_t *panel,
			  const struct column *column)
{
	json_t *value = json_object_get(panel, column->key);
	const char *cell = line + strlen(line);
	size_t width = 0;

	if (!panel)
		text_append(line, OUTPUT_LINE_SIZE, "%s", column->heading);
	else if (json_is_boolean(value))
		text_append(line, OUTPUT_LINE_SIZE, "%s", json_is_true(value) ? "yes" : "no");
	else if (json_is_object(value))
		text_append(line, OUTPUT_LINE_SIZE, "%s: %s", value_text(value, "code"),
			    value_text(value, "message"));
	else
		value_append(line, OUTPUT_LINE_SIZE, value);
	for (; *cell; cell++)
		width += ((uint8_t)*cell & 0xc0) != 0x80;
	return MIN(width, COLUMN_MAX_WIDTH);
}

static void show_row(const json_t *panel, const size_t *widths)
{
	char line[OUTPUT_LINE_SIZE] = "";

	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		const size_t width = cell_append(line, panel, &columns[i]);

		text_append(line, sizeof(line), "%*s", (int)(widths[i] - width) + 2, "");
	}
	output_line("%s", text_trim(line));
}

static void show_table(const json_t *panels)
{
	size_t widths[ARRAY_SIZE(columns)] = { 0 };

	/* The row past the last is NULL: the headings. */
	for (size_t row = 0; row <= json_array_size(panels); row++) {
		for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
			char cell[OUTPUT_LINE_SIZE] = "";
			const size_t width =
				cell_append(cell, json_array_get(panels, row), &columns[i]);

			widths[i] = MAX(widths[i], width);
		}
	}
	show_row(NULL, widths);
	for (size_t row = 0; row < json_array_size(panels); row++)
		show_row(json_array_get(panels, row), widths);
}

static int list_show(const struct roster *roster, struct error *error)
{
	json_t *panels = roster_select(roster);

	if (!panels)
		return error_set(error, -ENOMEM, "out of memory");
	if (roster->fleet.json)
		output_json(panels);
	else
		show_table(panels);
	json_decref(panels);
	return 0;
}

int fleet_list(const struct invocation *invocation, struct client *client, struct error *error)
{
	struct roster roster = { 0 };

	int result = fleet_parse(&roster.fleet, invocation, error);
	if (result == 0)
		result = roster_open(&roster, error);
	if (result == 0)
		result = list_show(&roster, error);
	roster_close(&roster);
	return result;
}

struct watch {
	struct roster roster;
	json_t *shown; /* by id: the panel as it was printed last */
};

static void line_start(char line[OUTPUT_LINE_SIZE], const json_t *panel)
{
	const time_t now = time(NULL);
	struct tm local = { 0 };

	strftime(line, OUTPUT_LINE_SIZE, "%H:%M:%S ", localtime_r(&now, &local));
	text_append(line, OUTPUT_LINE_SIZE, "%s  ", value_text(panel, "id"));
}

static void watch_show_panel(struct watch *watch, json_t *panel)
{
	const char *id = value_text(panel, "id");
	const json_t *before = json_object_get(watch->shown, id);
	char line[OUTPUT_LINE_SIZE];
	bool changed = false;

	line_start(line, panel);
	for (const struct column *column = columns + 1; column < columns + ARRAY_SIZE(columns);
	     column++) {
		if (json_equal(json_object_get(panel, column->key),
			       json_object_get(before, column->key)))
			continue;
		text_append(line, sizeof(line), "%s%s=", changed ? "  " : "", column->key);
		cell_append(line, panel, column);
		changed = true;
	}
	if (changed && watch->roster.fleet.json)
		output_json(panel);
	else if (changed)
		output_line("%s", line);
	json_object_set_new(watch->shown, id, json_copy(panel));
}

static void watch_show_event(const struct watch *watch, const json_t *panel, const json_t *payload)
{
	json_t *event =
		json_pack("{s:s,s:o,s:o,s:o}", "id", value_text(panel, "id"), "event",
			  roster_text(payload, "event"), "code", roster_text(payload, "code"),
			  "message", roster_text(payload, "message"));
	char line[OUTPUT_LINE_SIZE];

	line_start(line, panel);
	if (watch->roster.fleet.json)
		output_json(event);
	else
		output_event(line, event);
	json_decref(event);
}

static void watch_hear(void *data, json_t *panel, const char *leaf, json_t *payload)
{
	struct watch *watch = data;

	if (!roster_is_selected(&watch->roster, panel))
		return;
	if (strcmp(leaf, "event") != 0)
		watch_show_panel(watch, panel);
	else if (payload)
		watch_show_event(watch, panel, payload);
}

static int watch_run(struct watch *watch, struct error *error)
{
	struct roster *roster = &watch->roster;

	roster_follow(roster, "event");

	int result = broker_sync(roster->broker, error);
	if (result < 0)
		return result;

	json_t *panels = roster_select(roster);
	for (size_t i = 0; i < json_array_size(panels); i++)
		watch_show_panel(watch, json_array_get(panels, i));
	json_decref(panels);

	roster->listener = watch_hear;
	roster->data = watch;
	while (result == 0 && (result = output_flush(error)) == 0)
		result = roster_turn(roster, NEVER, error);
	return result;
}

int fleet_watch(const struct invocation *invocation, struct client *client, struct error *error)
{
	struct watch watch = { .shown = json_object() };

	int result = fleet_parse(&watch.roster.fleet, invocation, error);
	if (result == 0)
		result = roster_open(&watch.roster, error);
	if (result == 0)
		result = watch_run(&watch, error);
	roster_close(&watch.roster);
	json_decref(watch.shown);
	return result;
}
