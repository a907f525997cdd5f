/* What changes only with the config: the module, its settings, limits and rules. */
#pragma once

#include <jansson.h>

#include "lib/model/config.h"

json_t *info_to_json(const struct config *config, bool simulated);
