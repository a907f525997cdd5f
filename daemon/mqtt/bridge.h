/* The panel on MQTT: its topics out, its commands in. */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/rpc/api.h"

struct bridge;

int bridge_new(sd_event *loop, struct api *api, struct bridge **bridge);
void bridge_free(struct bridge *bridge);

/* Follows the panel's config: call it at the start, and whenever that has changed. */
int bridge_configure(struct bridge *bridge);

/* After a reload: publishes no state until bridge_configure. */
void bridge_hold_state(struct bridge *bridge);
