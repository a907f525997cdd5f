#include "daemon/rpc/api.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/rpc/info-json.h"
#include "daemon/rpc/status-json.h"
#include "lib/base/clock.h"

struct api {
	struct api_host host;
	struct mqtt_status mqtt;
	struct buffer status, info; /* as last written */
	struct listener *listeners;
	struct waits waits;
};

struct api *api_new(const struct api_host *host)
{
	struct api *api = calloc(1, sizeof(*api));

	if (api)
		api->host = *host;
	return api;
}

void api_free(struct api *api)
{
	if (!api)
		return;
	buffer_release(&api->status);
	buffer_release(&api->info);
	free(api);
}

const struct api_host *api_host(const struct api *api)
{
	return &api->host;
}

const struct config *api_config(const struct api *api)
{
	return panel_config(api->host.panel);
}

struct waits *api_waits(struct api *api)
{
	return &api->waits;
}

const char *api_status(const struct api *api)
{
	return api->status.data;
}

const char *api_info(const struct api *api)
{
	return api->info.data;
}

void api_listen(struct api *api, struct listener *listener)
{
	listener->next = api->listeners;
	api->listeners = listener;
}

void api_unlisten(struct api *api, const struct listener *listener)
{
	for (struct listener **link = &api->listeners; *link; link = &(*link)->next) {
		if (*link == listener) {
			*link = listener->next;
			return;
		}
	}
}

/* Takes the fresh text. Returns whether it differs from before. */
static bool replace(struct buffer *text, struct buffer *fresh)
{
	if (fresh->failed || (text->data && strcmp(text->data, fresh->data) == 0)) {
		buffer_release(fresh);
		return false;
	}
	buffer_release(text);
	*text = *fresh;
	return true;
}

/* The same from a value, which it takes. */
static bool update(struct buffer *text, json_t *value)
{
	struct buffer fresh = { 0 };

	buffer_add_json(&fresh, value);
	json_decref(value);
	return replace(text, &fresh);
}

void api_reconfigured(struct api *api)
{
	update(&api->info, info_to_json(api_config(api), api->host.simulated));
}

void api_refresh(struct api *api)
{
	struct buffer text = { 0 };
	struct panel_status status;

	panel_describe(api->host.panel, &status);
	status_to_json(&api->host, &status, &api->mqtt, &text);
	if (replace(&api->status, &text))
		for (const struct listener *listener = api->listeners; listener;
		     listener = listener->next)
			listener->changed(listener->data, api->status.data);
	waits_update(&api->waits, api->host.panel);
}

void api_reloaded(struct api *api, int code, const struct error *error)
{
	waits_reloaded(&api->waits, code, error);
}

void api_publish_event(struct api *api, const struct panel_event *event)
{
	struct buffer text = { 0 };

	if (update(&text, event_to_json(event)))
		for (const struct listener *listener = api->listeners; listener;
		     listener = listener->next)
			listener->event(listener->data, text.data);
	buffer_release(&text);
	if (event->kind == PANEL_EVENT_FAULT)
		waits_fault(&api->waits, api->host.panel, event->message);
}

void api_set_mqtt_state(struct api *api, enum mqtt_state state, const char *reason)
{
	api->mqtt.state = state;
	error_set(&api->mqtt.reason, 0, "%s", reason);
	api_refresh(api);
}

void api_set_order_error(struct api *api, const char *reason)
{
	error_set(&api->mqtt.order_error, 0, "%s", reason);
}

int api_apply(struct api *api, struct change *change, struct error *error)
{
	struct panel_status status;

	panel_describe(api->host.panel, &status);
	if (status.decision->reason == REASON_STOP)
		return waits_refuse_stopping(error);
	/* The command needs its date, and must not renew an older one that has just ended. */
	if (status.control.schedule->count > 0)
		api->host.read_clock(api->host.data);
	change_resolve(change, status.control.settings);
	return panel_set(api->host.panel, change, clock_now(), error);
}

void api_run_panel(struct api *api)
{
	driver_run(api->host.driver);
}

int api_command(struct api *api, struct change *change, struct error *error)
{
	const int r = api_apply(api, change, error);

	if (r == 0)
		api_run_panel(api);
	return r;
}
