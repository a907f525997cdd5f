/* panelctl fleet watch: each panel, then each change and event. */
#include <string.h>
#include <time.h>

#include "cli/fleet/actions.h"
#include "cli/fleet/columns.h"
#include "cli/fleet/inventory.h"
#include "lib/base/text.h"

struct watch {
	struct fleet fleet;
	struct inventory *inventory;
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
	for (const struct fleet_column *column = fleet_columns + 1;
	     column < fleet_columns + FLEET_COLUMN_COUNT; column++) {
		if (json_equal(json_object_get(panel, column->key),
			       json_object_get(before, column->key)))
			continue;
		text_append(line, sizeof(line), "%s%s=", changed ? "  " : "", column->key);
		fleet_column_append(line, panel, column);
		changed = true;
	}
	if (changed && watch->fleet.json)
		output_json(panel);
	else if (changed)
		output_line("%s", line);
	json_object_set_new(watch->shown, id, json_copy(panel));
}

static void watch_show_event(const struct watch *watch, const json_t *panel, const json_t *payload)
{
	json_t *event =
		json_pack("{s:s,s:o,s:o,s:o}", "id", value_text(panel, "id"), "event",
			  inventory_text(payload, "event"), "code", inventory_text(payload, "code"),
			  "message", inventory_text(payload, "message"));
	char line[OUTPUT_LINE_SIZE];

	line_start(line, panel);
	if (watch->fleet.json)
		output_json(event);
	else
		output_event(line, event);
	json_decref(event);
}

static void watch_on_message(void *data, json_t *panel, const char *leaf, json_t *payload)
{
	struct watch *watch = data;

	if (!inventory_is_selected(watch->inventory, panel))
		return;
	if (strcmp(leaf, "event") != 0)
		watch_show_panel(watch, panel);
	else if (payload)
		watch_show_event(watch, panel, payload);
}

static int watch_run(struct watch *watch, struct error *error)
{
	struct inventory *inventory = watch->inventory;

	inventory_subscribe(inventory, "event");

	int result = broker_sync(inventory_broker(inventory), error);
	if (result < 0)
		return result;

	json_t *panels = inventory_select(inventory);
	for (size_t i = 0; i < json_array_size(panels); i++)
		watch_show_panel(watch, json_array_get(panels, i));
	json_decref(panels);

	inventory_set_listener(inventory, watch_on_message, watch);
	while (result == 0 && (result = output_flush(error)) == 0)
		result = inventory_poll(inventory, NEVER, error);
	return result;
}

int fleet_watch(const struct invocation *invocation, struct rpc_client *client, struct error *error)
{
	struct watch watch = { .shown = json_object() };

	int result = fleet_parse(&watch.fleet, invocation, error);
	if (result == 0)
		result = inventory_open(&watch.fleet, &watch.inventory, error);
	if (result == 0)
		result = watch_run(&watch, error);
	inventory_free(watch.inventory);
	json_decref(watch.shown);
	return result;
}
