/* The panels that have topics on the broker, kept up to date from their topics. */
#pragma once

#include <jansson.h>

#include "cli/fleet/orders.h"

#define INVENTORY_MAX_PANELS 20000U

/*
 * A panel is {"id","name","model","groups","online","condition","phase","fault","problem",
 * "behind"}, with texts of bounded length. The payload is the message's if that was a JSON object,
 * else NULL.
 */
typedef void inventory_listener(void *data, json_t *panel, const char *leaf, json_t *payload);

struct inventory;

/* Connects, and reads what is retained. The fleet must outlive it. Free it even after a failure. */
int inventory_open(const struct fleet *fleet, struct inventory **inventory, struct error *error);
void inventory_free(struct inventory *inventory);

/* The listener gets each later message, after the inventory has been updated from it. */
void inventory_set_listener(struct inventory *inventory, inventory_listener *listener, void *data);

/* For publishing over the same connection. */
struct broker *inventory_broker(const struct inventory *inventory);

const struct fleet_orders *inventory_orders(const struct inventory *inventory);

/* Subscribes to this leaf of every panel that may be selected. */
void inventory_subscribe(struct inventory *inventory, const char *leaf);

/* Waits for some traffic, at most until then. */
int inventory_poll(struct inventory *inventory, int64_t until_us, struct error *error);

/* A new array of the panels that the command line selects, ordered by id. NULL without memory. */
json_t *inventory_select(const struct inventory *inventory);

/* The same for all the values of an object whose keys are ids. */
json_t *inventory_sort(json_t *by_id);

/* The last status that the panel published, unchecked; or null. */
const json_t *inventory_state(const struct inventory *inventory, const json_t *panel);

bool inventory_is_selected(const struct inventory *inventory, const json_t *panel);
bool inventory_is_online(const json_t *panel);

/* A new string from an object's member, cut to a limit and scrubbed; null if there is none. */
json_t *inventory_text(const json_t *object, const char *key);
