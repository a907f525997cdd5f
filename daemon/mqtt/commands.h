/* Carries out the commands and the JSON-RPC requests that arrive over MQTT. */
#pragma once

#include "daemon/mqtt/publisher.h"

struct mqtt_commands;

/* Returns NULL when out of memory. */
struct mqtt_commands *mqtt_commands_new(struct api *api, const struct publisher *publisher);

/* The requests that still wait get no reply. */
void mqtt_commands_free(struct mqtt_commands *commands);

/* Adds the topics on which commands arrive. */
void mqtt_commands_add_filters(const struct mqtt_commands *commands, struct connection_plan *plan);

void mqtt_commands_receive(struct mqtt_commands *commands, const struct message *message);
