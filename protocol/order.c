#include "protocol/order.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"
#include "protocol/schedule-json.h"
#include "protocol/settings-json.h"

#define HISTORY_KEPT 8U

void order_name_source(char source[ORDER_SOURCE_SIZE], enum topic_scope scope, const char *name)
{
	source[0] = '\0';
	if (scope == SCOPE_GROUP)
		text_append(source, ORDER_SOURCE_SIZE, "group/%s", name);
	else
		text_copy(source, ORDER_SOURCE_SIZE, scope == SCOPE_ALL ? "all" : "panel");
}

const char *order_revision(const json_t *object)
{
	const char *revision = json_string_value(json_object_get(object, "revision"));

	return revision && revision[0] && strlen(revision) < ORDER_REVISION_SIZE ? revision : NULL;
}

static int check_keys(json_t *object, struct error *error)
{
	static const char *const known[] = { "revision", "settings", "schedule", "before",
					     "history" };
	const char *key = NULL;
	json_t *value = NULL;

	json_object_foreach(object, key, value) {
		size_t i = 0;

		while (i < ARRAY_SIZE(known) && strcmp(known[i], key) != 0)
			i++;
		if (i == ARRAY_SIZE(known))
			return error_set(error, -EINVAL,
					 "an order has no key \"%.48s\"; it takes revision, "
					 "settings and schedule",
					 key);
	}
	return 0;
}

/* "settings", on top of "before". */
static json_t *all_settings(const json_t *order)
{
	json_t *settings = json_object();

	json_object_update(settings, json_object_get(order, "before"));
	json_object_update(settings, json_object_get(order, "settings"));
	return settings;
}

static int read_parts(struct order *order, json_t *object, struct error *error)
{
	json_t *settings = json_object_get(object, "settings");
	const json_t *schedule = json_object_get(object, "schedule");
	struct command command;
	struct command all;

	if (settings && !json_is_object(settings))
		return error_set(error, -EINVAL,
				 "\"settings\" must be an object, such as {\"power\":\"on\"}");

	json_t *merged = all_settings(object);
	int r = command_from_json(&all, merged, error);

	json_decref(merged);
	if (r == 0)
		r = command_from_json(&command, settings, error);
	if (r < 0)
		return r;
	*order = (struct order){ .has_settings = all.change.given != 0,
				 .has_stagger = json_object_get(settings, "stagger") != NULL,
				 .has_schedule = schedule != NULL,
				 .all = all.change,
				 .change = command.change,
				 .resets_schedule = json_is_null(schedule) };
	return !schedule || order->resets_schedule
		       ? 0
		       : schedule_from_json(&order->schedule, schedule, error);
}

/* Afterwards the order has the effect of itself and then the changes. */
static void merge(json_t *order, const json_t *changes)
{
	json_t *settings = json_object_get(order, "settings");
	json_t *copy = json_deep_copy(changes);

	json_object_del(settings, "transition");
	if (json_object_get(json_object_get(changes, "settings"), "power"))
		json_object_del(settings, "stagger");
	/* A new schedule ends the power and the brightness that a command gave before it. */
	if (settings && json_object_get(changes, "schedule")) {
		json_object_del(settings, "stagger");
		json_object_set_new(order, "before", all_settings(order));
		json_object_del(order, "settings");
	}
	json_object_update_recursive(order, copy);
	json_decref(copy);
}

/* All that has changed since this revision, or NULL if the history does not have it. */
static json_t *changes_since(const json_t *order, const char *done)
{
	const json_t *history = json_object_get(order, "history");
	json_t *changes = NULL;

	for (size_t i = 0; done[0] && i < json_array_size(history); i++) {
		const json_t *entry = json_array_get(history, i);
		const char *after = json_string_value(json_object_get(entry, "after"));

		if (!changes && after && strcmp(after, done) == 0)
			changes = json_object();
		if (changes)
			merge(changes, json_object_get(entry, "changes"));
	}
	return changes;
}

int order_from_json(struct order *order, json_t *object, const char *done, struct error *error)
{
	if (!order_revision(object))
		return error_set(
			error, -EINVAL,
			"an order is a JSON object whose \"revision\" is a text of 1 to %d bytes",
			ORDER_REVISION_SIZE - 1);

	json_t *changes = changes_since(object, done);
	int r = check_keys(object, error);

	if (r == 0)
		r = read_parts(order, changes ? changes : object, error);
	json_decref(changes);
	return r;
}

json_t *order_amend(const json_t *old, const char *revision, json_t *changes)
{
	json_t *order = order_revision(old) ? json_deep_copy(old) : json_object();

	merge(order, changes);
	json_object_set_new(order, "revision", json_string(revision));
	if (!order_revision(old))
		return order;
	if (!json_is_array(json_object_get(order, "history")))
		json_object_set_new(order, "history", json_array());

	json_t *history = json_object_get(order, "history");

	json_array_append_new(
		history, json_pack("{s:s,s:O}", "after", order_revision(old), "changes", changes));
	while (json_array_size(history) > HISTORY_KEPT)
		json_array_remove(history, 0);
	return order;
}
