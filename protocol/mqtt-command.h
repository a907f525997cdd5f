/* Commands as MQTT systems send them. */
#pragma once

#include "protocol/settings-json.h"

/* The key is what follows "set/" in the topic, or NULL for "set" itself. */
int command_from_mqtt(struct command *command, const char *key, const char *payload, size_t size,
		      struct error *error);
