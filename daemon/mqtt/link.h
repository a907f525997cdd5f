/*
 * A connection to the broker that comes back for ever. It lives on a thread of its own, since
 * libmosquitto blocks in name lookup and in connect. No function here blocks, except link_free.
 */
#pragma once

#include <systemd/sd-event.h>

#include "lib/model/config.h"
#include "lib/mqtt/message.h"
#include "protocol/topics.h"

#define LINK_MAX_PAYLOAD ((size_t)64 * 1024)
#define LINK_MAX_FILTERS (2 * (CONFIG_MAX_GROUPS + 2) + 2)

#define LINK_DUPLICATE \
	"another client keeps taking over, probably a duplicate id; give each panel its own"

struct link_plan {
	struct mqtt_config mqtt; /* with no host, the link rests */
	char client_id[TOPIC_SIZE];
	char will_topic[TOPIC_SIZE]; /* gets "offline" when the link ends, however it does */
	char filters[LINK_MAX_FILTERS][TOPIC_SIZE];
	unsigned filter_count;
};

/* Called from the event loop. */
struct link_handlers {
	void (*up)(void *data); /* subscribed; the broker may know nothing of us */
	void (*down)(void *data, const char *reason);
	void (*message)(void *data, const struct message *message);
	void *data;
};

struct link;

int link_new(sd_event *loop, const struct link_handlers *handlers, struct link **link);

/* Sends what is queued and says goodbye, for at most two seconds. */
void link_free(struct link *link);

/* Leaves the present broker and follows the plan, unless it is the same. Returns whether it did. */
bool link_follow(struct link *link, const struct link_plan *plan);

/* Dropped while the link is down. A retained message replaces one that waits for the same topic. */
void link_publish(struct link *link, const struct message *message);
