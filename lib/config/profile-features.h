/* A profile's [functions], [bus] and [video]: what a module offers beyond its power sequence. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/profile.h"

/* Their field is the whole profile, with its signals and sequence read. */
key_parser key_function;
key_parser key_active_area, key_frame_rates, key_typical_totals;

/* A signal_set field of a profile, which gets one option pin. */
key_parser key_strap_pin;

/* A struct span, and a uint32_t, in the key's unit. */
key_parser key_span;
key_parser key_quantity;

key_parser key_address;

int features_check(const struct profile *profile, struct error *error);
