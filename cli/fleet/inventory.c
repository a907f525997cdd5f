#include "cli/fleet/inventory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/output.h"
#include "lib/base/clock.h"
#include "lib/base/text.h"
#include "protocol/jsonrpc.h"

/*
 * Mosquitto drops what exceeds 1000 waiting messages per client. So only the small availability is
 * subscribed to for all panels at once, and info and state for this many at a time.
 */
#define BATCH_PANELS 200U
#define TEXT_SIZE 640

/* A roll call ends when no new panel has answered for this long. */
#define ROLL_CALL_QUIET_US (2 * SECOND)
#define ROLL_CALL "{\"jsonrpc\":\"2.0\",\"id\":\"roll-call\",\"method\":\"panel.info\"}"

struct inventory {
	const struct fleet *fleet;
	struct broker *broker;
	json_t *panels;     /* by id */
	json_t *conditions; /* by id: its condition if it is online */
	json_t *new_ids;    /* ids whose own topics are not yet subscribed to */
	json_t *states;     /* by id */
	json_t *new_groups; /* as keys; their orders are not yet subscribed to */
	struct fleet_orders *orders;
	bool saw_retained, calls_roll;
	bool overflowed;
	inventory_listener *listener; /* may be NULL */
	void *data;
};

json_t *inventory_text(const json_t *object, const char *key)
{
	char text[TEXT_SIZE];

	text_copy(text, sizeof(text), value_text(object, key));
	text_sanitize(text);
	return *text ? json_string(text) : json_null();
}

bool inventory_is_online(const json_t *panel)
{
	return json_is_true(json_object_get(panel, "online"));
}

bool inventory_is_selected(const struct inventory *inventory, const json_t *panel)
{
	const json_t *groups = json_object_get(panel, "groups");

	for (size_t i = 0; inventory->fleet->scope == SCOPE_GROUP && i < json_array_size(groups);
	     i++)
		if (strcmp(json_string_value(json_array_get(groups, i)), inventory->fleet->name) ==
		    0)
			return true;
	return inventory->fleet->scope != SCOPE_GROUP;
}

static void update_info(struct inventory *inventory, json_t *panel, const json_t *info)
{
	const json_t *claimed = json_object_get(info, "groups");
	json_t *groups = json_array();

	for (size_t i = 0; i < MIN(json_array_size(claimed), CONFIG_MAX_GROUPS); i++) {
		json_t *group = json_array_get(claimed, i);

		if (!json_is_string(group) || json_string_length(group) >= CONFIG_NAME_SIZE)
			continue;
		json_array_append(groups, group);
		json_object_set_new(inventory->new_groups, json_string_value(group), json_null());
	}
	json_object_set_new(panel, "name", inventory_text(info, "name"));
	json_object_set_new(panel, "model", inventory_text(info, "model"));
	json_object_set_new(panel, "version", inventory_text(info, "version"));
	json_object_set_new(panel, "groups", groups);
}

static const char *state_condition(const json_t *state)
{
	static const char *const settled_phases[] = { "on", "standby", "off" };
	const json_t *settled = json_object_get(state, "settled");

	if (json_is_object(json_object_get(state, "fault")))
		return "failed";
	if (strcmp(value_text(state, "heat"), "shutdown") == 0)
		return "overheated";
	if (json_is_false(settled))
		return "changing";
	for (size_t i = 0; json_is_true(settled) && i < ARRAY_SIZE(settled_phases); i++)
		if (strcmp(value_text(state, "phase"), settled_phases[i]) == 0)
			return settled_phases[i];
	return "unknown";
}

static json_t *copy_explanation(const json_t *state, const char *key)
{
	const json_t *value = json_object_get(state, key);

	return json_is_object(value) ? json_pack("{s:o,s:o}", "code", inventory_text(value, "code"),
						 "message", inventory_text(value, "message"))
				     : json_null();
}

static void update_state(struct inventory *inventory, json_t *panel, const json_t *state)
{
	json_object_set_new(inventory->conditions, value_text(panel, "id"),
			    json_string(state_condition(state)));
	json_object_set_new(inventory->states, value_text(panel, "id"),
			    json_is_object(state) ? json_deep_copy(state) : json_null());
	json_object_set_new(panel, "phase", inventory_text(state, "phase"));
	json_object_set_new(panel, "fault", copy_explanation(state, "fault"));
	json_object_set_new(panel, "problem", copy_explanation(state, "problem"));
}

static json_t *inventory_add(struct inventory *inventory, const char *id)
{
	if (json_object_size(inventory->panels) >= INVENTORY_MAX_PANELS) {
		inventory->overflowed = true;
		return NULL;
	}

	json_t *panel = json_pack("{s:s,s:n,s:n,s:[],s:b,s:n,s:n,s:n}", "id", id, "name", "model",
				  "groups", "online", false, "condition", "phase", "fault");
	if (json_object_set_new(inventory->panels, id, panel) < 0)
		return NULL;
	json_object_set_new(panel, "version", json_null());
	update_state(inventory, panel, NULL);
	json_array_append_new(inventory->new_ids, json_string(id));
	return panel;
}

/* A panel is added when its availability, or its answer to a roll call, arrives. Returns NULL for a
 * message of no known panel. */
static json_t *inventory_find(struct inventory *inventory, const struct message *message,
			      const char **leaf)
{
	const char *prefix = inventory->fleet->mqtt.prefix;
	enum topic_scope scope = SCOPE_ALL;
	char id[CONFIG_NAME_SIZE + 1];

	*leaf = topic_leaf(message->topic, prefix, &scope);
	if (!*leaf || scope != SCOPE_PANEL)
		return NULL;

	const char *start = message->topic + strlen(prefix) + 1;
	text_copy(id, MIN(sizeof(id), (size_t)(*leaf - start)), start);

	json_t *panel = json_object_get(inventory->panels, id);
	if (!panel && fleet_is_id(id) && message->size &&
	    (strcmp(*leaf, "availability") == 0 ||
	     (inventory->calls_roll && strcmp(*leaf, "rpc/reply") == 0)))
		return inventory_add(inventory, id);
	return panel;
}

const json_t *inventory_state(const struct inventory *inventory, const json_t *panel)
{
	return json_object_get(inventory->states, value_text(panel, "id"));
}

static void update_behind(const struct inventory *inventory, json_t *panel)
{
	json_object_set_new(panel, "behind",
			    fleet_orders_behind(inventory->orders, panel,
						json_object_get(inventory_state(inventory, panel),
								"revisions")));
}

static void on_message(void *data, const struct message *message)
{
	struct inventory *inventory = data;
	struct rpc_problem ignored;
	const char *leaf = NULL;
	json_t *panel = fleet_orders_receive(inventory->orders, message)
				? NULL
				: inventory_find(inventory, message, &leaf);

	if (!panel)
		return;

	inventory->saw_retained |= message->retained;

	const char *text = message->payload ? message->payload : "";
	json_t *payload = rpc_parse(text, message->payload ? message->size : 0, &ignored);

	if (strcmp(leaf, "availability") == 0)
		json_object_set_new(panel, "online", json_boolean(strcmp(text, "online") == 0));
	else if (strcmp(leaf, "info") == 0)
		update_info(inventory, panel, payload);
	else if (strcmp(leaf, "state") == 0)
		update_state(inventory, panel, payload);
	json_object_set_new(
		panel, "condition",
		json_string(inventory_is_online(panel)
				    ? value_text(inventory->conditions, value_text(panel, "id"))
				    : "unreachable"));
	update_behind(inventory, panel);
	if (inventory->listener)
		inventory->listener(inventory->data, panel, leaf,
				    json_is_object(payload) ? payload : NULL);
	json_decref(payload);
}

static void subscribe(struct inventory *inventory, const char *id, const char *leaf)
{
	char filter[TOPIC_SIZE];

	topic_make(filter, inventory->fleet->mqtt.prefix, SCOPE_PANEL, id, leaf);
	broker_subscribe(inventory->broker, filter);
}

void inventory_subscribe(struct inventory *inventory, const char *leaf)
{
	subscribe(inventory, inventory->fleet->scope == SCOPE_PANEL ? inventory->fleet->name : "+",
		  leaf);
}

static int subscribe_new_groups(struct inventory *inventory, struct error *error)
{
	const char *group = NULL;
	json_t *value = NULL;
	bool subscribed = false;

	json_object_foreach(inventory->new_groups, group, value)
		subscribed |= fleet_orders_follow(inventory->orders, inventory->broker, SCOPE_GROUP,
						  group);
	json_object_clear(inventory->new_groups);
	return subscribed ? broker_sync(inventory->broker, error) : 0;
}

static int subscribe_new_panels(struct inventory *inventory, struct error *error)
{
	json_t *ids = inventory->new_ids;
	int result = 0;

	while (result == 0 && json_array_size(ids)) {
		for (unsigned count = 0; count < BATCH_PANELS && json_array_size(ids); count++) {
			const size_t last = json_array_size(ids) - 1;
			const char *id = json_string_value(json_array_get(ids, last));

			if (inventory->calls_roll)
				subscribe(inventory, id, "availability");
			fleet_orders_follow(inventory->orders, inventory->broker, SCOPE_PANEL, id);
			subscribe(inventory, id, "info");
			subscribe(inventory, id, "state");
			json_array_remove(ids, last);
		}
		result = broker_sync(inventory->broker, error);
	}
	if (result == 0 && inventory->overflowed)
		return error_set(error, -E2BIG,
				 "more than the limit of %u panels; forget retired ones, or split "
				 "the fleet by prefix",
				 INVENTORY_MAX_PANELS);
	return result < 0 ? result : subscribe_new_groups(inventory, error);
}

int inventory_poll(struct inventory *inventory, int64_t until_us, struct error *error)
{
	const int result = broker_poll(inventory->broker, until_us, error);

	return result < 0 ? result : subscribe_new_panels(inventory, error);
}

/*
 * RabbitMQ and AWS IoT Core send no retained message to a wildcard filter, so there the panels are
 * asked to answer. A user who may not publish just finds none.
 */
static int call_roll(struct inventory *inventory, struct error *error)
{
	const struct fleet *fleet = inventory->fleet;
	const int64_t latest_us = clock_now() + fleet->timeout_us;
	int64_t until_us = MIN(clock_now() + ROLL_CALL_QUIET_US, latest_us);
	char topic[TOPIC_SIZE];
	int result = 0;

	inventory->calls_roll = true;
	inventory_subscribe(inventory, "rpc/reply");
	topic_make(topic, fleet->mqtt.prefix, SCOPE_ALL, NULL, "rpc");
	broker_publish(inventory->broker, topic, ROLL_CALL, false);
	while (result == 0 && clock_now() < until_us) {
		const size_t known = json_object_size(inventory->panels);

		result = broker_poll(inventory->broker, until_us, error);
		if (json_object_size(inventory->panels) > known)
			until_us = MIN(clock_now() + ROLL_CALL_QUIET_US, latest_us);
	}
	if (json_object_size(inventory->panels) > 0)
		fputs("panelctl: this broker does not list its retained messages, so only the "
		      "panels that are online are known\n",
		      stderr);
	if (result == -EACCES)
		fputs("panelctl: no panel has a retained message here, and this user may not ask "
		      "the panels to answer; check the broker's ACL\n",
		      stderr);
	broker_forget_refusal(inventory->broker);
	return result == -EACCES ? 0 : result;
}

static int inventory_load(struct inventory *inventory, struct error *error)
{
	inventory->panels = json_object();
	inventory->conditions = json_object();
	inventory->new_ids = json_array();
	inventory->states = json_object();
	inventory->new_groups = json_object();
	inventory->orders = fleet_orders_new(inventory->fleet);
	if (!inventory->panels || !inventory->conditions || !inventory->new_ids ||
	    !inventory->states || !inventory->new_groups || !inventory->orders)
		return error_set(error, -ENOMEM, "out of memory");

	int result =
		broker_open(inventory->fleet, on_message, inventory, &inventory->broker, error);
	if (result < 0)
		return result;
	inventory_subscribe(inventory, "availability");
	fleet_orders_follow(inventory->orders, inventory->broker, SCOPE_ALL, NULL);
	fleet_orders_follow(inventory->orders, inventory->broker, inventory->fleet->scope,
			    inventory->fleet->name);
	result = broker_sync(inventory->broker, error);
	if (result == 0 && !inventory->saw_retained && inventory->fleet->scope != SCOPE_PANEL)
		result = call_roll(inventory, error);
	return result < 0 ? result : subscribe_new_panels(inventory, error);
}

int inventory_open(const struct fleet *fleet, struct inventory **inventory, struct error *error)
{
	*inventory = malloc(sizeof(**inventory));
	if (!*inventory)
		return error_set(error, -ENOMEM, "out of memory");
	**inventory = (struct inventory){ .fleet = fleet };
	return inventory_load(*inventory, error);
}

void inventory_free(struct inventory *inventory)
{
	if (!inventory)
		return;
	broker_free(inventory->broker);
	json_decref(inventory->panels);
	json_decref(inventory->conditions);
	json_decref(inventory->new_ids);
	json_decref(inventory->states);
	json_decref(inventory->new_groups);
	fleet_orders_free(inventory->orders);
	free(inventory);
}

void inventory_set_listener(struct inventory *inventory, inventory_listener *listener, void *data)
{
	inventory->listener = listener;
	inventory->data = data;
}

struct broker *inventory_broker(const struct inventory *inventory)
{
	return inventory->broker;
}

const struct fleet_orders *inventory_orders(const struct inventory *inventory)
{
	return inventory->orders;
}

static int compare_ids(const void *a, const void *b)
{
	return strverscmp(*(const char *const *)a, *(const char *const *)b);
}

json_t *inventory_sort(json_t *by_id)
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

json_t *inventory_select(const struct inventory *inventory)
{
	json_t *panels = inventory_sort(inventory->panels);

	for (size_t i = json_array_size(panels); i-- > 0;) {
		update_behind(inventory, json_array_get(panels, i));
		if (!inventory_is_selected(inventory, json_array_get(panels, i)))
			json_array_remove(panels, i);
	}
	return panels;
}
