/* A standing order: the retained message on "desired". */
#pragma once

#include <jansson.h>

#include "lib/model/settings.h"
#include "protocol/topics.h"

#define ORDER_LEAF "desired"
#define ORDER_REVISION_SIZE 129
#define ORDER_SOURCE_SIZE (CONFIG_NAME_SIZE + 8)

struct order {
	bool has_settings, has_stagger, has_schedule;
	struct change all;    /* "before" and "settings" together */
	struct change change; /* "settings", which follow the schedule */
	bool resets_schedule; /* to the config's */
	struct schedule schedule;
};

/* The name of an order's topic in the status: "all", "group/NAME" or "panel". */
void order_name_source(char source[ORDER_SOURCE_SIZE], enum topic_scope scope, const char *name);

/* Returns NULL if there is no valid one. */
const char *order_revision(const json_t *object);

/* `done` is the revision that the panel has carried out, or "". It may then need only a part. */
int order_from_json(struct order *order, json_t *object, const char *done, struct error *error);

/* A new order: the old one, which may be NULL, with `changes` on top. */
json_t *order_amend(const json_t *old, const char *revision, json_t *changes);
