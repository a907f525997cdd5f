/* panelctl fleet set and schedule: one request to many, and an account of each one's answer. */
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
	OUTCOME_OFFLINE,
	OUTCOME_SILENT, /* so far */
	OUTCOME_COUNT,
};

static const char *const outcome_names[OUTCOME_COUNT] = { "confirmed", "refused", "offline",
							  "silent" };

struct order {
	struct fleet fleet;
	struct roster *roster;
	char id[32]; /* the request's */
	struct buffer request;
	bool shows_schedules;
	int64_t extra_us;              /* that the command itself asks the panels to take */
	json_t *panels[OUTCOME_COUNT]; /* by id: {"id"}, with "code" and "message" if it refused */
};

static size_t order_count(const struct order *order, enum outcome outcome)
{
	return json_object_size(order->panels[outcome]);
}

static size_t order_total(const struct order *order)
{
	size_t total = 0;

	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		total += order_count(order, outcome);
	return total;
}

static void order_record(struct order *order, const char *id, enum outcome outcome,
			 const json_t *refusal)
{
	json_t *entry = json_pack("{s:s}", "id", id);

	if (refusal) {
		json_object_set_new(
			entry, "code",
			json_integer(json_integer_value(json_object_get(refusal, "code"))));
		json_object_set_new(entry, "message", roster_text(refusal, "message"));
	}
	for (enum outcome other = 0; other < OUTCOME_COUNT; other++)
		json_object_del(order->panels[other], id);
	json_object_set_new(order->panels[outcome], id, entry);
}

static void order_confirm(struct order *order, const char *id, const json_t *result)
{
	order_record(order, id, OUTCOME_CONFIRMED, NULL);
	if (order->shows_schedules)
		json_object_set(json_object_get(order->panels[OUTCOME_CONFIRMED], id), "schedule",
				json_object_get(result, "schedule"));
}

/* An answer counts even from a panel that was not expected to give one: it got the command. */
static void order_hear(void *data, json_t *panel, const char *leaf, json_t *payload)
{
	struct order *order = data;
	const char *id = value_text(panel, "id");
	const json_t *refusal = json_object_get(payload, "error");

	if (strcmp(leaf, "rpc/reply") == 0 && strcmp(value_text(payload, "id"), order->id) == 0) {
		if (refusal)
			order_record(order, id, OUTCOME_REFUSED, refusal);
		else if (json_is_object(json_object_get(payload, "result")))
			order_confirm(order, id, json_object_get(payload, "result"));
	} else if (!roster_is_online(panel) && json_object_get(order->panels[OUTCOME_SILENT], id)) {
		order_record(order, id, OUTCOME_OFFLINE, NULL);
	}
}

/* The panels refuse what is out of range. */
static int64_t param_duration(const json_t *params, const char *key)
{
	const double us = json_number_value(json_object_get(params, key)) * SECOND;

	return us > 0 && us <= HOUR ? (int64_t)us : 0;
}

static int order_prepare(struct order *order, const char *method, json_t *params,
			 struct error *error)
{
	text_append(order->id, sizeof(order->id), "fleet-%08" PRIx64 "%08" PRIx64,
		    (uint64_t)random_below(INT32_MAX), (uint64_t)random_below(INT32_MAX));
	order->extra_us = param_duration(params, "stagger") + param_duration(params, "transition");

	json_t *request = json_pack("{s:s,s:s,s:s,s:O*}", "jsonrpc", "2.0", "id", order->id,
				    "method", method, "params", params);
	buffer_add_json(&order->request, request);
	json_decref(request);
	if (order->request.failed || order->request.length > RPC_MAX_BYTES)
		return error_set(error, -EINVAL,
				 "the command is over the limit of %zu bytes; shorten it",
				 RPC_MAX_BYTES);
	return 0;
}

static int order_send(struct order *order, struct error *error)
{
	struct roster *roster = order->roster;
	const struct fleet *fleet = &order->fleet;
	json_t *panels = roster_select(roster);
	char topic[TOPIC_SIZE];

	for (size_t i = 0; i < json_array_size(panels); i++) {
		const json_t *panel = json_array_get(panels, i);

		order_record(order, value_text(panel, "id"),
			     roster_is_online(panel) ? OUTCOME_SILENT : OUTCOME_OFFLINE, NULL);
	}
	json_decref(panels);
	if (order_total(order) == 0)
		return error_set(error, -ENOENT,
				 "no panel matches, so nothing was sent; see panelctl fleet list, "
				 "and check --prefix and the broker's ACL");
	if (order_count(order, OUTCOME_SILENT) == 0)
		return 0;

	roster_set_listener(roster, order_hear, order);
	roster_follow(roster, "rpc/reply");
	topic_make(topic, fleet->mqtt.prefix, fleet->scope, fleet->name, "rpc");

	const int result = broker_sync(roster_broker(roster), error);
	if (result == 0)
		broker_publish(roster_broker(roster), topic, order->request.data, false);
	return result;
}

static void order_show_counts(const struct order *order, const char *silent_as)
{
	char line[OUTPUT_LINE_SIZE] = "";

	for (enum outcome outcome = OUTCOME_REFUSED; outcome < OUTCOME_COUNT; outcome++)
		if (order_count(order, outcome))
			text_append(line, sizeof(line), ", %zu %s", order_count(order, outcome),
				    outcome == OUTCOME_SILENT ? silent_as : outcome_names[outcome]);
	output_line("%zu of %zu confirmed%s", order_count(order, OUTCOME_CONFIRMED),
		    order_total(order), line);
}

static int order_wait(struct order *order, struct error *error)
{
	const int64_t until_us = clock_now() + order->fleet.timeout_us + order->extra_us;
	int64_t show_at_us = 0;
	size_t shown = 0;
	int result = 0;

	while (result == 0 && order_count(order, OUTCOME_SILENT) && clock_now() < until_us) {
		if (!order->fleet.json && clock_now() >= show_at_us &&
		    shown != order_count(order, OUTCOME_SILENT)) {
			order_show_counts(order, "to go");
			result = output_flush(error);
			shown = order_count(order, OUTCOME_SILENT);
			show_at_us = clock_now() + PROGRESS_US;
		}
		if (result == 0)
			result = roster_turn(order->roster, until_us, error);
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

static void order_report(const struct order *order)
{
	const bool json = order->fleet.json;
	json_t *report = json_object();

	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
		json_t *entries = roster_sort(order->panels[outcome]);

		for (size_t i = 0; !json && i < json_array_size(entries); i++)
			show_entry(json_array_get(entries, i), outcome);
		json_object_set_new(report, outcome_names[outcome], entries);
	}
	if (json)
		output_json(report);
	else
		order_show_counts(order, outcome_names[OUTCOME_SILENT]);
	json_decref(report);
}

static int order_run(struct order *order, struct error *error)
{
	int result = roster_open(&order->fleet, &order->roster, error);

	if (result == 0)
		result = order_send(order, error);
	if (result < 0)
		return result;

	/* If the broker goes, what is known by then is still worth telling. */
	result = order_wait(order, error);
	if (result == 0 || result == -ENOTCONN)
		order_report(order);

	const size_t missing = order_total(order) - order_count(order, OUTCOME_CONFIRMED);
	if (result == 0 && missing)
		return error_set(error, -EIO, "%zu of %zu panels did not confirm", missing,
				 order_total(order));
	return result;
}

/* A request without parameters only reads, so it may go to every panel unasked. */
static int order_place(const struct invocation *invocation, const char *method, json_t *params,
		       struct error *error)
{
	const char *const *options = invocation->options;
	struct order order = { .shows_schedules = !params };

	if (params && !options[OPTION_ALL] && !options[OPTION_GROUP] && !options[OPTION_ID])
		return error_set(error, -EINVAL,
				 "say which panels: --all, --group NAME or --id ID");
	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		order.panels[outcome] = json_object();

	int result = fleet_parse(&order.fleet, invocation, error);
	if (result == 0)
		result = order_prepare(&order, method, params, error);
	if (result == 0)
		result = order_run(&order, error);

	roster_free(order.roster);
	buffer_release(&order.request);
	for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
		json_decref(order.panels[outcome]);
	return result;
}

int fleet_set(const struct invocation *invocation, struct client *client, struct error *error)
{
	json_t *params = json_object();
	int result = set_parse_params(invocation, params, error);

	if (result == 0)
		result = order_place(invocation, "panel.set", params, error);
	json_decref(params);
	return result;
}

int fleet_schedule(const struct invocation *invocation, struct client *client, struct error *error)
{
	json_t *params;
	int result = schedule_parse_params(invocation, &params, error);

	if (result == 0)
		result = order_place(invocation, params ? "schedule.set" : "schedule.get", params,
				     error);
	json_decref(params);
	return result;
}
