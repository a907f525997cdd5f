/* The panels that the broker knows of, kept up to date from their topics. */
#pragma once

#include <jansson.h>

#include "cli/fleet/broker.h"

#define ROSTER_MAX_PANELS 20000U

/*
 * A panel is {"id","name","model","groups","online","condition","phase","fault"}, with texts of
 * bounded length. The payload is the message's if that was a JSON object, else NULL.
 */
typedef void roster_listener(void *data, json_t *panel, const char *leaf, json_t *payload);

struct roster;

/* Connects, and reads what is retained. The fleet must outlive it. Free it even after a failure. */
int roster_open(const struct fleet *fleet, struct roster **roster, struct error *error);
void roster_free(struct roster *roster);

/* The listener gets each later message, after the inventory has been updated from it. */
void roster_set_listener(struct roster *roster, roster_listener *listener, void *data);

/* For publishing over the same connection. */
struct broker *roster_broker(const struct roster *roster);

/* Subscribes to this leaf of every panel that may be selected. */
void roster_follow(struct roster *roster, const char *leaf);

/* Waits for some traffic, at most until then. */
int roster_turn(struct roster *roster, int64_t until_us, struct error *error);

/* A new array of the panels that the command line meant, ordered by id. NULL without memory. */
json_t *roster_select(const struct roster *roster);

/* The same for all the values of an object whose keys are ids. */
json_t *roster_sort(json_t *by_id);

bool roster_is_selected(const struct roster *roster, const json_t *panel);
bool roster_is_online(const json_t *panel);

/* A new string from an object's member, cut to a limit and scrubbed; null if there is none. */
json_t *roster_text(const json_t *object, const char *key);
