#include "cli/fleet/inventory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/output.h"
#include "lib/base/text.h"
#include "protocol/jsonrpc.h"

/*
 * Mosquitto drops what exceeds 1000 waiting messages per client. So only the tiny availability is
 * asked of all panels at once, and info and state of this many at a time.
 */
#define BATCH_PANELS 200U
#define TEXT_SIZE 640

struct roster {
	const struct fleet *fleet;
	struct broker *broker;
	json_t *panels;    /* by id */
	json_t *doings;    /* by id: its condition if it is online */
	json_t *newcomers; /* ids whose own topics are not yet subscribed to */
	bool overflowed;
	roster_listener *listener; /* may be NULL */
	void *data;
};

json_t *roster_text(const json_t *object, const char *key)
{
	char text[TEXT_SIZE];

	text_copy(text, sizeof(text), value_text(object, key));
	text_scrub(text);
	return *text ? json_string(text) : json_null();
}

bool roster_is_online(const json_t *panel)
{
	return json_is_true(json_object_get(panel, "online"));
}

bool roster_is_selected(const struct roster *roster, const json_t *panel)
{
	const json_t *groups = json_object_get(panel, "groups");

	for (size_t i = 0; roster->fleet->scope == SCOPE_GROUP && i < json_array_size(groups); i++)
		if (strcmp(json_string_value(json_array_get(groups, i)), roster->fleet->name) == 0)
			return true;
	return roster->fleet->scope != SCOPE_GROUP;
}

static void take_info(json_t *panel, const json_t *info)
{
	const json_t *claimed = json_object_get(info, "groups");
	json_t *groups = json_array();

	for (size_t i = 0; i < MIN(json_array_size(claimed), CONFIG_MAX_GROUPS); i++) {
		json_t *group = json_array_get(claimed, i);

		if (json_is_string(group) && json_string_length(group) < CONFIG_NAME_SIZE)
			json_array_append(groups, group);
	}
	json_object_set_new(panel, "name", roster_text(info, "name"));
	json_object_set_new(panel, "model", roster_text(info, "model"));
	json_object_set_new(panel, "groups", groups);
}

static const char *state_condition(const json_t *state)
{
	static const char *const restful[] = { "on", "standby", "off" };
	const json_t *settled = json_object_get(state, "settled");

	if (json_is_object(json_object_get(state, "fault")))
		return "failed";
	if (json_is_false(settled))
		return "changing";
	for (size_t i = 0; json_is_true(settled) && i < ARRAY_SIZE(restful); i++)
		if (strcmp(value_text(state, "phase"), restful[i]) == 0)
			return restful[i];
	return "unknown";
}

static void take_state(struct roster *roster, json_t *panel, const json_t *state)
{
	const json_t *fault = json_object_get(state, "fault");

	json_object_set_new(roster->doings, value_text(panel, "id"),
			    json_string(state_condition(state)));
	json_object_set_new(panel, "phase", roster_text(state, "phase"));
	json_object_set_new(panel, "fault",
			    json_is_object(fault)
				    ? json_pack("{s:o,s:o}", "code", roster_text(fault, "code"),
						"message", roster_text(fault, "message"))
				    : json_null());
}

static json_t *roster_add(struct roster *roster, const char *id)
{
	if (json_object_size(roster->panels) >= ROSTER_MAX_PANELS) {
		roster->overflowed = true;
		return NULL;
	}

	json_t *panel = json_pack("{s:s,s:n,s:n,s:[],s:b,s:n,s:n,s:n}", "id", id, "name", "model",
				  "groups", "online", false, "condition", "phase", "fault");
	if (json_object_set_new(roster->panels, id, panel) < 0)
		return NULL;
	take_state(roster, panel, NULL);
	json_array_append_new(roster->newcomers, json_string(id));
	return panel;
}

/* A panel is known by its availability. Returns NULL for any other's message. */
static json_t *roster_find(struct roster *roster, const struct message *message, const char **leaf)
{
	const char *prefix = roster->fleet->mqtt.prefix;
	enum topic_scope scope = SCOPE_ALL;
	char id[CONFIG_NAME_SIZE + 1];

	*leaf = topic_leaf(message->topic, prefix, &scope);
	if (!*leaf || scope != SCOPE_PANEL)
		return NULL;

	const char *start = message->topic + strlen(prefix) + 1;
	text_copy(id, MIN(sizeof(id), (size_t)(*leaf - start)), start);

	json_t *panel = json_object_get(roster->panels, id);
	if (!panel && fleet_is_id(id) && message->size && strcmp(*leaf, "availability") == 0)
		return roster_add(roster, id);
	return panel;
}

static void on_message(void *data, const struct message *message)
{
	struct roster *roster = data;
	struct rpc_problem ignored;
	const char *leaf = NULL;
	json_t *panel = roster_find(roster, message, &leaf);

	if (!panel)
		return;

	const char *text = message->payload ? message->payload : "";
	json_t *payload = rpc_parse(text, message->payload ? message->size : 0, &ignored);

	if (strcmp(leaf, "availability") == 0)
		json_object_set_new(panel, "online", json_boolean(strcmp(text, "online") == 0));
	else if (strcmp(leaf, "info") == 0)
		take_info(panel, payload);
	else if (strcmp(leaf, "state") == 0)
		take_state(roster, panel, payload);
	json_object_set_new(
		panel, "condition",
		json_string(roster_is_online(panel)
				    ? value_text(roster->doings, value_text(panel, "id"))
				    : "unreachable"));
	if (roster->listener)
		roster->listener(roster->data, panel, leaf,
				 json_is_object(payload) ? payload : NULL);
	json_decref(payload);
}

static void subscribe(struct roster *roster, const char *id, const char *leaf)
{
	char filter[TOPIC_SIZE];

	topic_make(filter, roster->fleet->mqtt.prefix, SCOPE_PANEL, id, leaf);
	broker_subscribe(roster->broker, filter);
}

void roster_follow(struct roster *roster, const char *leaf)
{
	subscribe(roster, roster->fleet->scope == SCOPE_PANEL ? roster->fleet->name : "+", leaf);
}

static int meet_newcomers(struct roster *roster, struct error *error)
{
	json_t *ids = roster->newcomers;
	int result = 0;

	while (result == 0 && json_array_size(ids)) {
		for (unsigned count = 0; count < BATCH_PANELS && json_array_size(ids); count++) {
			const size_t last = json_array_size(ids) - 1;
			const char *id = json_string_value(json_array_get(ids, last));

			subscribe(roster, id, "info");
			subscribe(roster, id, "state");
			json_array_remove(ids, last);
		}
		result = broker_sync(roster->broker, error);
	}
	if (result == 0 && roster->overflowed)
		return error_set(error, -E2BIG,
				 "more than the limit of %u panels; forget retired ones, or split "
				 "the fleet by prefix",
				 ROSTER_MAX_PANELS);
	return result;
}

int roster_turn(struct roster *roster, int64_t until_us, struct error *error)
{
	const int result = broker_turn(roster->broker, until_us, error);

	return result < 0 ? result : meet_newcomers(roster, error);
}

static int roster_load(struct roster *roster, struct error *error)
{
	roster->panels = json_object();
	roster->doings = json_object();
	roster->newcomers = json_array();
	if (!roster->panels || !roster->doings || !roster->newcomers)
		return error_set(error, -ENOMEM, "out of memory");

	int result = broker_open(roster->fleet, on_message, roster, &roster->broker, error);
	if (result < 0)
		return result;
	roster_follow(roster, "availability");
	result = broker_sync(roster->broker, error);
	return result < 0 ? result : meet_newcomers(roster, error);
}

int roster_open(const struct fleet *fleet, struct roster **roster, struct error *error)
{
	*roster = malloc(sizeof(**roster));
	if (!*roster)
		return error_set(error, -ENOMEM, "out of memory");
	**roster = (struct roster){ .fleet = fleet };
	return roster_load(*roster, error);
}

void roster_free(struct roster *roster)
{
	if (!roster)
		return;
	broker_free(roster->broker);
	json_decref(roster->panels);
	json_decref(roster->doings);
	json_decref(roster->newcomers);
	free(roster);
}

void roster_set_listener(struct roster *roster, roster_listener *listener, void *data)
{
	roster->listener = listener;
	roster->data = data;
}

struct broker *roster_broker(const struct roster *roster)
{
	return roster->broker;
}

static int compare_ids(const void *a, const void *b)
{
	return strverscmp(*(const char *const *)a, *(const char *const *)b);
}

json_t *roster_sort(json_t *by_id)
{
	const char **ids = calloc(json_object_size(by_id) + 1, sizeof(*ids));
	json_t *sorted = ids ? json_array() : NULL;
	const char *id = NULL;
	json_t *value = NULL;
	size_t count = 0;

	if (sorted) {
		json_object_foreach(by_id, id, value)
			ids[count++] = id;
		qsort(ids, count, sizeof(*ids), compare_ids);
	}
	for (size_t i = 0; i < count; i++)
		json_array_append(sorted, json_object_get(by_id, ids[i]));
	free(ids);
	return sorted;
}

json_t *roster_select(const struct roster *roster)
{
	json_t *panels = roster_sort(roster->panels);

	for (size_t i = json_array_size(panels); i-- > 0;)
		if (!roster_is_selected(roster, json_array_get(panels, i)))
			json_array_remove(panels, i);
	return panels;
}
