/* The panel as clients see it, alike over the socket and MQTT: its status, events and commands. */
#pragma once

#include "daemon/rpc/host.h"
#include "daemon/rpc/waits.h"
#include "protocol/jsonrpc.h"

struct api;

/* Returns NULL when out of memory. */
struct api *api_new(const struct api_host *host);
void api_free(struct api *api);

const struct api_host *api_host(const struct api *api);
const struct config *api_config(const struct api *api);
struct waits *api_waits(struct api *api);

/* As JSON; they last until the next change. */
const char *api_status(const struct api *api);
const char *api_info(const struct api *api);

/* Is told of each change and event. The texts are JSON, and borrowed. */
struct listener {
	void (*changed)(void *data, const char *status);
	void (*event)(void *data, const char *event);
	void *data;
	struct listener *next;
};

void api_listen(struct api *api, struct listener *listener);
void api_unlisten(struct api *api, const struct listener *listener);

/* Call these after the config, or anything in the status, may have changed. */
void api_reconfigured(struct api *api);
void api_refresh(struct api *api);

void api_reloaded(struct api *api, int code, const struct error *error);
void api_publish_event(struct api *api, const struct panel_event *event);

/* For the status. The reason is "" if there is none. */
void api_set_mqtt_state(struct api *api, enum mqtt_state state, const char *reason);

/* The status shows it after the next run of the panel. */
void api_set_order_error(struct api *api, const char *reason);

/* Resolves a toggle or a step in the command, applies it, and makes the edges that are due. */
int api_command(struct api *api, struct change *change, struct error *error);

/* The two halves of that. */
int api_apply(struct api *api, struct change *change, struct error *error);
void api_run_panel(struct api *api);
