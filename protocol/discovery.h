/* Home Assistant's device discovery message, made from the table of settings. */
#pragma once

#include <jansson.h>

#include "lib/model/config.h"

json_t *discovery_describe(const struct config *config);

/* Adds to `known`, as name: platform, each component that a message announces. */
void discovery_remember(json_t *known, const json_t *message);

/* Adds to the message a removal for each known component that it lacks. Returns how many. */
unsigned discovery_add_removals(json_t *message, json_t *known);

/* One component of the device's message, as a message of its own. */
json_t *discovery_describe_entity(const json_t *message, const json_t *component);
