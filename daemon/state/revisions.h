/* For each topic of standing orders, the revision that was carried out last. */
#pragma once

#include "protocol/order.h"

/* More than a config can have topics, so that a group which is left and joined again is known. */
#define REVISIONS_KEPT (CONFIG_MAX_GROUPS + 8)

/* Plain data, since it is stored. Unused bytes are zero. */
struct revisions {
	struct revision {
		char source[ORDER_SOURCE_SIZE];
		char text[ORDER_REVISION_SIZE];
	} list[REVISIONS_KEPT]; /* the newest first */
};

/* Returns "" if there is none. */
const char *revisions_get(const struct revisions *revisions, const char *source);
void revisions_set(struct revisions *revisions, const char *source, const char *text);

json_t *revisions_to_json(const struct revisions *revisions);

/* Keeps all that it can read, and returns whether that was everything. */
bool revisions_from_json(struct revisions *revisions, const json_t *object);
