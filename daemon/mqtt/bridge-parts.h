/* What the files of the bridge share. */
#pragma once

#include "daemon/mqtt/bridge.h"
#include "daemon/mqtt/connection.h"
#include "lib/mqtt/client.h"

struct bridge {
	sd_event *loop;
	struct api *api;
	struct listener listener;
	struct connection *connection; /* NULL until a config names a host */
	char base[TOPIC_SIZE];         /* of the topics that the link was last planned for */
	struct error logged;           /* the last reason for being down that the log has seen */
	bool flapping; /* against a duplicate, whose every round would otherwise be logged */

	struct remote *remotes; /* JSON-RPC texts not yet answered */
	unsigned waiting;

	char discovery_topic[TOPIC_SIZE]; /* empty while discovery is off */
	json_t *components;               /* all that Home Assistant may know of */
	sd_event_source *reannounce;
};

static inline const struct config *bridge_config(const struct bridge *bridge)
{
	return bridge->api->panel->config;
}

void bridge_send(const struct bridge *bridge, const char *topic, const char *payload,
		 bool retained);
void bridge_publish(const struct bridge *bridge, const char *leaf, const char *payload,
		    bool retained);

/* bridge-commands.c */
void commands_receive(struct bridge *bridge, const struct message *message);
void commands_forget(struct bridge *bridge);

/* bridge-discovery.c */
void announcer_plan(struct bridge *bridge, struct connection_plan *plan);
void announcer_announce(struct bridge *bridge);
bool announcer_receive(struct bridge *bridge, const struct message *message); /* was it its own? */
int announcer_init(struct bridge *bridge);
void announcer_release(struct bridge *bridge);
