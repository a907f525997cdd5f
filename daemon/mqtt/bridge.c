/* Joins the connection, the publisher, the commands and Home Assistant's discovery to the API. */
#include "daemon/mqtt/bridge.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "daemon/mqtt/commands.h"
#include "daemon/mqtt/home-assistant.h"
#include "daemon/mqtt/orders.h"
#include "lib/base/text.h"
#include "lib/mqtt/failure.h"

#define ECHO_TIMEOUT_US SECOND /* an ACL may keep the announcement from coming back */
#define RESEND_MIN_US SECOND
#define RESEND_MAX_US MINUTE

struct bridge {
	sd_event *loop;
	struct api *api;
	struct listener listener;
	struct connection *connection; /* NULL until a config names a host */
	struct publisher *publisher;
	struct mqtt_commands *commands;
	struct orders *orders;
	struct home_assistant *assistant;

	/* An entity must be removed before a state that lacks its key is published. */
	bool holds_state;
	bool awaits_echo;
	sd_event_source *echo_timer;

	/* While the broker refuses something, all that is retained is sent again. */
	sd_event_source *resend_timer;
	int64_t resend_us;
	struct error refusal;

	struct error logged_reason; /* why the connection was down, as last logged */
	bool duplicate_id;          /* it reconnects often then, which is not logged */
};

static void on_changed(void *data, const char *status)
{
	const struct bridge *bridge = data;

	if (!bridge->holds_state && !bridge->awaits_echo)
		publisher_send_state(bridge->publisher, status);
}

static void on_event(void *data, const char *event)
{
	const struct bridge *bridge = data;

	publisher_send_event(bridge->publisher, event);
}

static void set_state(struct bridge *bridge, enum mqtt_state state, const char *reason)
{
	timer_arm(bridge->resend_timer, NEVER);
	bridge->resend_us = RESEND_MIN_US;
	bridge->refusal.text[0] = '\0';
	publisher_set_connection(bridge->publisher,
				 state == MQTT_CONNECTED ? bridge->connection : NULL);
	api_set_mqtt_state(bridge->api, state, reason);
}

/* "online" is published last, so that a subscriber that sees it can read all other topics. */
static void send_retained(struct bridge *bridge)
{
	bridge->awaits_echo = false;
	timer_arm(bridge->echo_timer, NEVER);
	publisher_send_state(bridge->publisher, api_status(bridge->api));
	publisher_send_info(bridge->publisher);
	publisher_send_online(bridge->publisher);
}

static int on_echo_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	send_retained(data);
	return 0;
}

static int on_resend_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct bridge *bridge = data;

	home_assistant_announce(bridge->assistant);
	send_retained(bridge);
	bridge->resend_us = MIN(2 * bridge->resend_us, RESEND_MAX_US);
	timer_arm(source, clock_now() + bridge->resend_us);
	return 0;
}

static void on_refused(void *data, const char *refusal)
{
	struct bridge *bridge = data;

	if (strcmp(refusal, bridge->refusal.text) == 0)
		return;
	error_set(&bridge->refusal, 0, "%s", refusal);
	log_print(refusal[0] ? LOG_WARNING : LOG_INFO, "MQTT: %s",
		  refusal[0] ? refusal : "the broker accepts all messages again");
	if (!refusal[0])
		bridge->resend_us = RESEND_MIN_US;
	/* Sending again does not mend a subscription. */
	timer_arm(bridge->resend_timer,
		  refusal[0] && strcmp(refusal, MQTT_SUBSCRIPTION_REFUSED) != 0
			  ? clock_now() + bridge->resend_us
			  : NEVER);
	api_set_mqtt_state(bridge->api, MQTT_CONNECTED, refusal);
}

static void on_up(void *data)
{
	struct bridge *bridge = data;
	const struct mqtt_config *mqtt = &api_config(bridge->api)->mqtt;

	if (!bridge->duplicate_id) {
		log_print(LOG_INFO, "MQTT: connected to %s port %u", mqtt->host, mqtt->port);
		bridge->logged_reason.text[0] = '\0';
	}
	bridge->awaits_echo = true;
	set_state(bridge, MQTT_CONNECTED, "");
	home_assistant_announce(bridge->assistant);
	if (home_assistant_is_echoed(bridge->assistant))
		send_retained(bridge);
	else
		timer_arm(bridge->echo_timer, clock_now() + ECHO_TIMEOUT_US);
}

/* A detail in brackets may differ from one attempt to the next. */
static bool is_same_reason(const char *a, const char *b)
{
	return strncmp(a, b, strcspn(b, "(") + 1) == 0;
}

static void on_down(void *data, const char *reason)
{
	struct bridge *bridge = data;
	const struct mqtt_config *mqtt = &api_config(bridge->api)->mqtt;

	set_state(bridge, MQTT_DISCONNECTED, reason);
	if (!is_same_reason(bridge->logged_reason.text, reason))
		log_print(LOG_WARNING, "MQTT: no connection to %s port %u: %s", mqtt->host,
			  mqtt->port, reason);
	error_set(&bridge->logged_reason, 0, "%s", reason);
	bridge->duplicate_id = strcmp(reason, MQTT_DUPLICATE_ID) == 0;
}

static void on_message(void *data, const struct message *message)
{
	struct bridge *bridge = data;

	if (home_assistant_receive(bridge->assistant, message)) {
		if (bridge->awaits_echo && home_assistant_is_echoed(bridge->assistant))
			send_retained(bridge);
		return;
	}
	if (orders_receive(bridge->orders, message))
		return;
	/* An order that came before this command must not undo it. */
	if (!message->retained)
		orders_carry_out(bridge->orders);
	mqtt_commands_receive(bridge->commands, message);
}

static void start_plan(const struct config *config, struct connection_plan *plan)
{
	memset(plan, 0, sizeof(*plan));
	plan->mqtt = config->mqtt;
	text_append(plan->client_id, sizeof(plan->client_id), "%s-%s", config->mqtt.prefix,
		    config->id);
	if (config->mqtt.client_id[0])
		text_copy(plan->client_id, sizeof(plan->client_id), config->mqtt.client_id);
	topic_make(plan->will_topic, config->mqtt.prefix, SCOPE_PANEL, config->id, "availability");
}

void bridge_hold_state(struct bridge *bridge)
{
	bridge->holds_state = true;
}

int bridge_configure(struct bridge *bridge)
{
	const struct connection_handlers handlers = { on_up, on_down, on_refused, on_message,
						      bridge };
	const struct config *config = api_config(bridge->api);
	struct connection_plan plan;

	bridge->holds_state = false;
	if (!bridge->connection && !config->mqtt.host[0])
		return 0;
	if (!bridge->connection) {
		const int r = connection_new(bridge->loop, &handlers, &bridge->connection);

		if (r < 0)
			return r;
	}
	start_plan(config, &plan);
	mqtt_commands_add_filters(bridge->commands, &plan);
	orders_configure(bridge->orders, &plan);
	home_assistant_configure(bridge->assistant, &plan);
	publisher_configure(bridge->publisher);
	if (connection_set_plan(bridge->connection, &plan))
		set_state(bridge, config->mqtt.host[0] ? MQTT_CONNECTING : MQTT_DISABLED, "");
	plan_release(&plan);
	publisher_send_info(bridge->publisher);

	/* A new entity needs its key in the state first. */
	const bool state_first = !home_assistant_has_removals(bridge->assistant);

	if (state_first)
		on_changed(bridge, api_status(bridge->api));
	home_assistant_announce(bridge->assistant);
	if (!state_first)
		on_changed(bridge, api_status(bridge->api));
	return 0;
}

int bridge_new(sd_event *loop, struct api *api, struct bridge **bridge)
{
	struct bridge *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct bridge){
		.loop = loop,
		.api = api,
		.listener = { .changed = on_changed, .event = on_event, .data = made },
		.publisher = publisher_new(api)
	};
	api_listen(api, &made->listener);
	made->commands = mqtt_commands_new(api, made->publisher);

	int r = made->publisher && made->commands
			? home_assistant_new(loop, api, made->publisher, &made->assistant)
			: -ENOMEM;
	if (r >= 0)
		r = timer_new(loop, PRIORITY_NORMAL, on_echo_timer, made, &made->echo_timer);
	if (r >= 0)
		r = orders_new(loop, api, &made->orders);
	if (r >= 0)
		r = timer_new(loop, PRIORITY_NORMAL, on_resend_timer, made, &made->resend_timer);
	if (r < 0)
		bridge_free(made);
	else
		*bridge = made;
	return r;
}

void bridge_free(struct bridge *bridge)
{
	if (!bridge)
		return;
	api_unlisten(bridge->api, &bridge->listener);
	sd_event_source_disable_unref(bridge->resend_timer);
	sd_event_source_disable_unref(bridge->echo_timer);
	orders_free(bridge->orders);
	mqtt_commands_free(bridge->commands);
	home_assistant_free(bridge->assistant);
	publisher_free(bridge->publisher);
	connection_free(bridge->connection);
	free(bridge);
}
