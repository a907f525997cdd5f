/* The panel as clients see it: one method table behind the socket and MQTT alike. */
#pragma once

#include "daemon/control/policy.h"
#include "daemon/panel/panel.h"
#include "daemon/panel/trace.h"
#include "protocol/jsonrpc.h"

struct call;

/* What the methods need from the rest of the daemon. */
struct api_host {
	/* Makes the edges that are due, and ends in api_refresh. */
	void (*reconcile)(void *data);
	/* The schedule has been replaced. */
	void (*reschedule)(void *data);
	/* Ends, later, in api_reloaded. */
	void (*reload)(void *data);
	/* NULL with real hardware. */
	void (*inject)(void *data, unsigned signal, int level);
	uint32_t (*simulation)(void *data, struct settings *module); /* returns its complaints */
};

/* A transport's interest in what happens. The texts are JSON, and borrowed. */
struct listener {
	void (*changed)(void *data, const char *status);
	void (*event)(void *data, const char *event);
	void *data;
	struct listener *next;
};

enum mqtt_state {
	MQTT_DISABLED,
	MQTT_CONNECTING,
	MQTT_CONNECTED,
	MQTT_DISCONNECTED,
};

/* Its owner fills the first group, and zeroes the rest. */
struct api {
	struct panel *panel;
	struct policy *policy;
	const struct trace *trace;
	struct api_host host;
	void *host_data;
	bool stopping;

	enum mqtt_state mqtt;
	struct error mqtt_error;
	struct error storage_error; /* why the last write failed */
	struct error storage_loss;  /* what could not be read; it stays until it is cleared */
	signal_set unconfirmed;

	struct buffer status, info; /* as last described */
	struct listener *listeners;
	struct call *waiting;
	unsigned waiting_count;
};

void api_release(struct api *api);

void api_listen(struct api *api, struct listener *listener);
void api_unlisten(struct api *api, const struct listener *listener);

/* Call these after the config, or anything in the status, may have changed. */
void api_reconfigured(struct api *api);
void api_refresh(struct api *api);

void api_reloaded(struct api *api, int code, const struct error *error);
void api_publish_event(struct api *api, const struct panel_event *event);

const struct config *api_config(const struct api *api);

/* As JSON; they last until the next change. */
const char *api_status(const struct api *api);
const char *api_info(const struct api *api);

/* For the status. The reason is "" if there is none. */
void api_set_mqtt_state(struct api *api, enum mqtt_state state, const char *reason);

/* Applies a command, and makes the edges that are due. */
int api_command(struct api *api, const struct change *change, struct error *error);

/* The same without the edges. */
int api_apply(struct api *api, const struct change *change, struct error *error);
