/* panelctl fleet set and schedule: sends one request to many panels, and reports each answer. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/fleet/actions.h"
#include "cli/fleet/inventory.h"
#include "cli/output.h"
#include "lib/base/clock.h"
#include "lib/base/text.h"
#include "protocol/jsonrpc.h"

#define PROGRESS_US SECOND

enum outcome {
	OUTCOME_CONFIRMED,
	OUTCOME_REFUSED,
	OUTCOME_HELD, /* it keeps the command, and heat or missing video delays it */
	OUTCOME_OFFLINE,
	OUTCOME_SILENT, /* so far */
	OUTCOME_COUNT,
};

static const char *const outcome_names[OUTCOME_COUNT] = { "confirmed", "refused", "held", "offline",
							  "silent" };

struct request {
	struct fleet fleet;
	struct inventory *inventory;
	char id[32]; /* the request's */
	struct buffer text;
	bool shows_schedules;
	json_t *order_changes;         /* with --keep; the id is then the order's revision */
	int64_t extra_us;              /* the command's stagger and transition */
	json_t *panels[OUTCOME_COUNT]; /* by id: {"id"}, with "code" and "message" after an error */
};

static size_t request_count(const struct request *request, enum outcome outcome)
{
	return json_object_size(request->panels[outcome]);
}

static size_t request_total(const struct request *request)
{
	size_t total = 0;

	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		total += request_count(request, outcome);
	return total;
}

static void request_record(struct request *request, const char *id, enum outcome outcome,
			   const json_t *refusal)
{
	json_t *entry = json_pack("{s:s}", "id", id);

	if (refusal) {
		json_object_set_new(
			entry, "code",
			json_integer(json_integer_value(json_object_get(refusal, "code"))));
		json_object_set_new(entry, "message", inventory_text(refusal, "message"));
	}
	for (enum outcome other = 0; other < OUTCOME_COUNT; other++)
		json_object_del(request->panels[other], id);
	json_object_set_new(request->panels[outcome], id, entry);
}

static void request_confirm(struct request *request, const char *id, const json_t *result)
{
	request_record(request, id, OUTCOME_CONFIRMED, NULL);
	if (request->shows_schedules)
		json_object_set(json_object_get(request->panels[OUTCOME_CONFIRMED], id), "schedule",
				json_object_get(result, "schedule"));
}

static void request_on_order_message(struct request *request, json_t *panel, const char *leaf,
				     json_t *payload)
{
	const char *id = value_text(panel, "id");
	char source[ORDER_SOURCE_SIZE];

	order_name_source(source, request->fleet.scope, request->fleet.name);
	if (strcmp(leaf, "state") == 0 &&
	    strcmp(value_text(json_object_get(payload, "revisions"), source), request->id) == 0)
		request_record(request, id, OUTCOME_CONFIRMED, NULL);
	if (strcmp(leaf, "event") == 0 && strcmp(value_text(payload, "code"), "order") == 0 &&
	    strstr(value_text(payload, "message"), request->id))
		request_record(request, id, OUTCOME_REFUSED, payload);
}

/* An answer counts even from a panel that was not expected to give one: it got the command. */
static void request_on_message(void *data, json_t *panel, const char *leaf, json_t *payload)
{
	struct request *request = data;
	const char *id = value_text(panel, "id");
	const json_t *refusal = json_object_get(payload, "error");

	if (request->order_changes)
		request_on_order_message(request, panel, leaf, payload);
	if (strcmp(leaf, "rpc/reply") == 0 && strcmp(value_text(payload, "id"), request->id) == 0) {
		if (refusal)
			request_record(request, id,
				       json_integer_value(json_object_get(refusal, "code")) ==
						       RPC_FORBIDDEN
					       ? OUTCOME_HELD
					       : OUTCOME_REFUSED,
				       refusal);
		else if (json_is_object(json_object_get(payload, "result")))
			request_confirm(request, id, json_object_get(payload, "result"));
	} else if (!inventory_is_online(panel) &&
		   json_object_get(request->panels[OUTCOME_SILENT], id)) {
		request_record(request, id, OUTCOME_OFFLINE, NULL);
	}
}

/* The panels refuse what is out of range. */
static int64_t param_duration(const json_t *params, const char *key)
{
	const double us = json_number_value(json_object_get(params, key)) * SECOND;

	return us > 0 && us <= HOUR ? (int64_t)us : 0;
}

static int request_prepare(struct request *request, const char *method, json_t *params,
			   struct error *error)
{
	text_append(request->id, sizeof(request->id), "fleet-%08" PRIx64 "%08" PRIx64,
		    (uint64_t)random_below(INT32_MAX), (uint64_t)random_below(INT32_MAX));
	request->extra_us =
		param_duration(params, "stagger") + param_duration(params, "transition");

	json_t *call = json_pack("{s:s,s:s,s:s,s:O*}", "jsonrpc", "2.0", "id", request->id,
				 "method", method, "params", params);
	buffer_add_json(&request->text, call);
	json_decref(call);
	if (request->text.failed || request->text.length > RPC_MAX_BYTES)
		return error_set(error, -EINVAL,
				 "the command is over the limit of %zu bytes; shorten it",
				 RPC_MAX_BYTES);
	return 0;
}

/* The panels check it too, but a mistake must not stay on the broker. */
static int request_send_order(struct request *request, struct error *error)
{
	const struct fleet *fleet = &request->fleet;
	struct inventory *inventory = request->inventory;
	json_t *object = order_amend(
		fleet_orders_get(inventory_orders(inventory), fleet->scope, fleet->name),
		request->id, request->order_changes);
	char topic[TOPIC_SIZE];
	struct order order;
	int result = order_from_json(&order, object, "", error);

	buffer_release(&request->text);
	buffer_add_json(&request->text, object);
	json_decref(object);
	if (result == 0 &&
	    (order.all.toggles_power || order.all.steps_brightness || order.all.for_us))
		result = error_set(error, -EINVAL,
				   "a toggle, a step or --for would not give every panel the same "
				   "result; give a "
				   "plain value, or leave out --keep");
	if (result == 0 && (request->text.failed || request->text.length > RPC_MAX_BYTES))
		result = error_set(error, -EINVAL,
				   "the order is over the limit of %zu bytes; shorten it",
				   RPC_MAX_BYTES);
	if (result < 0)
		return error_prefix(error, -EIO, "nothing was sent");
	inventory_set_listener(inventory, request_on_message, request);
	inventory_subscribe(inventory, "event");
	topic_make(topic, fleet->mqtt.prefix, fleet->scope, fleet->name, ORDER_LEAF);
	broker_publish(inventory_broker(inventory), topic, request->text.data, true);
	return broker_sync(inventory_broker(inventory), error);
}

static int request_send(struct request *request, struct error *error)
{
	struct inventory *inventory = request->inventory;
	const struct fleet *fleet = &request->fleet;
	json_t *panels = inventory_select(inventory);
	char topic[TOPIC_SIZE];

	for (size_t i = 0; i < json_array_size(panels); i++) {
		const json_t *panel = json_array_get(panels, i);

		request_record(request, value_text(panel, "id"),
			       inventory_is_online(panel) ? OUTCOME_SILENT : OUTCOME_OFFLINE, NULL);
	}
	json_decref(panels);
	if (request->order_changes)
		return request_send_order(request, error);
	if (request_total(request) == 0)
		return error_set(error, -ENOENT,
				 "no panel matches, so nothing was sent; see panelctl fleet list, "
				 "and check --prefix and the broker's ACL");
	if (request_count(request, OUTCOME_SILENT) == 0)
		return 0;

	inventory_set_listener(inventory, request_on_message, request);
	inventory_subscribe(inventory, "rpc/reply");
	topic_make(topic, fleet->mqtt.prefix, fleet->scope, fleet->name, "rpc");

	const int result = broker_sync(inventory_broker(inventory), error);
	if (result == 0)
		broker_publish(inventory_broker(inventory), topic, request->text.data, false);
	return result;
}

static void request_show_counts(const struct request *request, const char *silent_as)
{
	char line[OUTPUT_LINE_SIZE] = "";

	for (enum outcome outcome = OUTCOME_REFUSED; outcome < OUTCOME_COUNT; outcome++)
		if (request_count(request, outcome))
			text_append(line, sizeof(line), ", %zu %s", request_count(request, outcome),
				    outcome == OUTCOME_SILENT ? silent_as : outcome_names[outcome]);
	output_line("%zu of %zu confirmed%s", request_count(request, OUTCOME_CONFIRMED),
		    request_total(request), line);
}

static int request_wait(struct request *request, struct error *error)
{
	const int64_t until_us = clock_now() + request->fleet.timeout_us + request->extra_us;
	int64_t show_at_us = 0;
	size_t shown = 0;
	int result = 0;

	while (result == 0 && request_count(request, OUTCOME_SILENT) && clock_now() < until_us) {
		if (!request->fleet.json && clock_now() >= show_at_us &&
		    shown != request_count(request, OUTCOME_SILENT)) {
			request_show_counts(request, "not answered yet");
			result = output_flush(error);
			shown = request_count(request, OUTCOME_SILENT);
			show_at_us = clock_now() + PROGRESS_US;
		}
		if (result == 0)
			result = inventory_poll(request->inventory, until_us, error);
	}
	return result;
}

static void show_entry(const json_t *entry, enum outcome outcome)
{
	const char *id = value_text(entry, "id");
	const char *reason = value_text(entry, "message");
	const json_t *lines = json_object_get(entry, "schedule");

	if (outcome != OUTCOME_CONFIRMED)
		output_line("%s: %s%s%s", id, outcome_names[outcome], *reason ? ": " : "", reason);
	else if (lines && json_array_size(lines) == 0)
		output_line("%s: no schedule", id);
	for (size_t i = 0; i < json_array_size(lines); i++)
		if (json_is_string(json_array_get(lines, i)))
			output_line("%s: %s", id, json_string_value(json_array_get(lines, i)));
}

static void request_report(const struct request *request)
{
	const bool json = request->fleet.json;
	json_t *report = json_object();

	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
		json_t *entries = inventory_sort(request->panels[outcome]);

		for (size_t i = 0; !json && i < json_array_size(entries); i++)
			show_entry(json_array_get(entries, i), outcome);
		json_object_set_new(report, outcome_names[outcome], entries);
	}
	if (json)
		output_json(report);
	else
		request_show_counts(request, outcome_names[OUTCOME_SILENT]);
	json_decref(report);
}

static int request_run(struct request *request, struct error *error)
{
	int result = inventory_open(&request->fleet, &request->inventory, error);

	if (result == 0)
		result = request_send(request, error);
	if (result < 0)
		return result;

	/* If the connection is lost, the answers received so far are still reported. */
	result = request_wait(request, error);
	if (result == 0 || result == -ENOTCONN)
		request_report(request);

	/* A panel that is away gets a standing order when it returns. */
	const size_t missing =
		request_total(request) - request_count(request, OUTCOME_CONFIRMED) -
		(request->order_changes ? request_count(request, OUTCOME_OFFLINE) : 0);
	if (result == 0 && missing)
		return error_set(error, -EIO, "%zu of %zu panels did not confirm", missing,
				 request_total(request));
	return result;
}

/* A request without parameters only reads, so it goes to all panels by default. */
static int request_make(const struct invocation *invocation, const char *method, json_t *params,
			struct error *error)
{
	const char *const *options = invocation->options;
	struct request request = { .shows_schedules = !params };

	if (params && !options[OPTION_ALL] && !options[OPTION_GROUP] && !options[OPTION_ID])
		return error_set(error, -EINVAL,
				 "say which panels: --all, --group NAME or --id ID");
	if (options[OPTION_KEEP] && !params)
		return error_set(error, -EINVAL, "--keep is for a change; add set, clear or reset");
	if (options[OPTION_KEEP]) {
		json_object_del(params, "wait");
		request.order_changes = json_object_get(params, "schedule")
						? json_incref(params)
						: json_pack("{s:O}", "settings", params);
	}
	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		request.panels[outcome] = json_object();

	int result = fleet_parse(&request.fleet, invocation, error);
	if (result == 0)
		result = request_prepare(&request, method, params, error);
	if (result == 0)
		result = request_run(&request, error);

	inventory_free(request.inventory);
	json_decref(request.order_changes);
	buffer_release(&request.text);
	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		json_decref(request.panels[outcome]);
	return result;
}

int fleet_set(const struct invocation *invocation, struct rpc_client *client, struct error *error)
{
	json_t *params = json_object();
	int result = set_parse_params(invocation, params, error);

	if (result == 0)
		result = request_make(invocation, "panel.set", params, error);
	json_decref(params);
	return result;
}

int fleet_schedule(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	json_t *params;
	int result = schedule_parse_params(invocation, &params, error);

	if (result == 0)
		result = request_make(invocation, params ? "schedule.set" : "schedule.get", params,
				      error);
	json_decref(params);
	return result;
}
