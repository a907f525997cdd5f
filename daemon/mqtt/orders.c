#include "daemon/mqtt/orders.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "daemon/rpc/methods.h"
#include "lib/base/text.h"
#include "protocol/order.h"

#define COLLECT_US (200 * MILLISECOND)
#define MAX_SOURCES (CONFIG_MAX_GROUPS + 2)

struct orders {
	struct api *api;
	sd_event_source *timer;
	struct message *received[MAX_SOURCES]; /* and not yet carried out */
	struct message *refused[MAX_SOURCES];  /* a new config may allow them */
	bool collecting;
	json_t *refusals; /* by topic: why its order was refused */
};

static unsigned source_count(const struct orders *orders)
{
	return api_config(orders->api)->mqtt.group_count + 2;
}

static void describe_source(const struct orders *orders, unsigned index, char topic[TOPIC_SIZE],
			    char source[ORDER_SOURCE_SIZE])
{
	const struct config *config = api_config(orders->api);
	const enum topic_scope scope = index == 0                         ? SCOPE_ALL
				       : index + 1 < source_count(orders) ? SCOPE_GROUP
									  : SCOPE_PANEL;
	const char *name = scope == SCOPE_GROUP ? config->mqtt.groups[index - 1] : config->id;

	topic_make(topic, config->mqtt.prefix, scope, name, ORDER_LEAF);
	order_name_source(source, scope, name);
}

/* All or nothing. A new schedule ends a person's commands, so the settings are applied after it
 * too. */
static int apply(struct orders *orders, struct order *order, struct error *error)
{
	const struct api_host *host = api_host(orders->api);

	if (api_config(orders->api)->mqtt.read_only)
		return method_refuse_read_only(error);
	if (schedule_check_location(&order->schedule, &api_config(orders->api)->policy.location,
				    error) < 0)
		return -EINVAL;
	if (!order->has_stagger)
		order->change.stagger_us = api_config(orders->api)->stagger_us;
	order->all.stagger_us = order->change.stagger_us;
	order->all.outlasts_fault = order->change.outlasts_fault = true;

	const int r = order->has_settings ? api_apply(orders->api, &order->all, error) : 0;

	if (r < 0 || !order->has_schedule)
		return r;
	panel_set_schedule(host->panel, order->resets_schedule ? NULL : &order->schedule);
	panel_stagger_next(host->panel, order->has_stagger ? order->change.stagger_us : 0);
	host->read_clock(host->data);
	/* A toggle or a step has been turned into a value by now. */
	order->all.given = order->change.given;
	return order->all.given ? api_apply(orders->api, &order->all, error) : 0;
}

/* An empty message withdraws the order. The revision stays known. */
static int carry_out(struct orders *orders, const char *source, const struct message *message,
		     struct error *error)
{
	struct revisions *revisions = persistence_revisions(api_host(orders->api)->persistence);
	const char *done = revisions_get(revisions, source);
	struct rpc_problem ignored;
	struct order order;

	if (message->size == 0)
		return 0;

	json_t *object =
		message->payload ? rpc_parse(message->payload, message->size, &ignored) : NULL;
	const char *revision = order_revision(object);
	const bool is_new = !revision || strcmp(revision, done) != 0;
	int r = is_new ? order_from_json(&order, object, done, error) : 0;

	if (r == 0 && is_new)
		r = apply(orders, &order, error);
	if (r == 0 && is_new)
		revisions_set(revisions, source, revision);
	if (r < 0)
		error_prefix(error, 0, "%.200s%s%s", message->topic, revision ? ", revision " : "",
			     revision ? revision : "");
	json_decref(object);
	return r;
}

static void report(struct orders *orders, const char *topic, const char *refusal)
{
	json_object_del(orders->refusals, topic);
	if (!refusal)
		return;
	json_object_set_new(orders->refusals, topic, json_string_nocheck(refusal));
	log_print(LOG_WARNING, "refused an order: %s", refusal);
	api_publish_event(orders->api,
			  &(struct panel_event){ PANEL_EVENT_REFUSED, "order", refusal });
}

/* The status shows the first, of the topics that the config has now. */
static void show_refusal(const struct orders *orders)
{
	const char *refusal = NULL;

	for (unsigned i = 0; !refusal && i < source_count(orders); i++) {
		char topic[TOPIC_SIZE];
		char source[ORDER_SOURCE_SIZE];

		describe_source(orders, i, topic, source);
		refusal = json_string_value(json_object_get(orders->refusals, topic));
	}
	api_set_order_error(orders->api, refusal ? refusal : "");
}

/* The hardware moves only after the last, so it does not pass through the states of the others. */
void orders_carry_out(struct orders *orders)
{
	if (!orders->collecting)
		return;
	orders->collecting = false;
	timer_arm(orders->timer, NEVER);
	for (unsigned i = 0; i < MAX_SOURCES; i++) {
		struct message *message = orders->received[i];
		char topic[TOPIC_SIZE] = "";
		char source[ORDER_SOURCE_SIZE];
		struct error error;

		if (message && i < source_count(orders))
			describe_source(orders, i, topic, source);
		/* A reload may have changed the topics meanwhile. */
		orders->received[i] = NULL;
		if (message && strcmp(message->topic, topic) == 0) {
			const bool refused = carry_out(orders, source, message, &error) < 0;

			report(orders, topic, refused ? error.text : NULL);
			free(orders->refused[i]);
			orders->refused[i] = refused ? message : NULL;
			message = refused ? NULL : message;
		}
		free(message);
	}
	show_refusal(orders);
	api_run_panel(orders->api);
}

/* Takes the message. */
static void collect(struct orders *orders, unsigned index, struct message *message)
{
	free(orders->received[index]);
	orders->received[index] = message;
	if (!orders->collecting)
		timer_arm(orders->timer, clock_now() + COLLECT_US);
	orders->collecting = true;
}

bool orders_receive(struct orders *orders, const struct message *message)
{
	const char *leaf = strrchr(message->topic, '/');

	for (unsigned i = 0; leaf && strcmp(leaf + 1, ORDER_LEAF) == 0 && i < source_count(orders);
	     i++) {
		char topic[TOPIC_SIZE];
		char source[ORDER_SOURCE_SIZE];

		describe_source(orders, i, topic, source);
		if (strcmp(topic, message->topic) != 0)
			continue;
		collect(orders, i, message_copy(message));
		return true;
	}
	return false;
}

void orders_configure(struct orders *orders, struct connection_plan *plan)
{
	char source[ORDER_SOURCE_SIZE];

	for (unsigned i = 0; i < source_count(orders); i++) {
		char topic[TOPIC_SIZE];

		describe_source(orders, i, topic, source);
		plan_add_filter(plan, topic);
		if (orders->refused[i] && !orders->received[i]) {
			collect(orders, i, orders->refused[i]);
			orders->refused[i] = NULL;
		}
	}
	show_refusal(orders);
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	orders_carry_out(data);
	return 0;
}

int orders_new(sd_event *loop, struct api *api, struct orders **orders)
{
	struct orders *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->api = api;
	made->refusals = json_object();
	*orders = made;
	return timer_new(loop, PRIORITY_NORMAL, on_timer, made, &made->timer);
}

void orders_free(struct orders *orders)
{
	if (!orders)
		return;
	for (unsigned i = 0; i < MAX_SOURCES; i++) {
		free(orders->received[i]);
		free(orders->refused[i]);
	}
	sd_event_source_disable_unref(orders->timer);
	json_decref(orders->refusals);
	free(orders);
}
