/* The keys of a config file. */
#pragma once

#include "lib/base/keys.h"

/* Their target is a struct config whose profile is loaded. */
extern const struct key config_keys[];
extern const size_t config_key_count;
