/* Keeps the discovery message for Home Assistant up to date. */
#pragma once

#include "daemon/mqtt/publisher.h"

struct home_assistant;

int home_assistant_new(sd_event *loop, const struct api *api, const struct publisher *publisher,
		       struct home_assistant **assistant);
void home_assistant_free(struct home_assistant *assistant);

/* Adds its topics to a new plan, and removes the discovery message of a former topic. */
void home_assistant_configure(struct home_assistant *assistant, struct connection_plan *plan);

/* Publishes the discovery message, if discovery is on. */
void home_assistant_announce(struct home_assistant *assistant);

/* Returns whether the message was on one of its topics. */
bool home_assistant_receive(struct home_assistant *assistant, const struct message *message);

/* Whether the announcement has come back, which follows all that an earlier process left. */
bool home_assistant_is_echoed(const struct home_assistant *assistant);

/* Whether the next announcement may remove an entity. */
bool home_assistant_has_removals(const struct home_assistant *assistant);
