/* Reads a profile's [functions] and [bus]: how each setting reaches the module. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/profile.h"

/* Its field is the whole profile, with the signals and the sequence read. */
key_parser key_function;

key_parser key_bus_address; /* uint32_t */
key_parser key_bus_rate;    /* uint32_t hertz, up to the key's max */

/* Checks that a bus has an address, and that each register exists in the bus's frames. */
int profile_check_functions(const struct profile *profile, struct error *error);
