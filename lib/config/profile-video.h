/* Reads a profile's [video]. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/profile.h"

/* Their field is the whole profile. */
key_parser key_active_area;
key_parser key_frame_rates;
key_parser key_typical_totals;

key_parser key_span;               /* struct span, in the key's unit */
key_parser key_strap_pin;          /* a profile's signal_set, which gets one option pin */
key_parser key_inverted_strap_pin; /* a profile's signal_set, which gets one option pin */

/* Checks that the section is complete, if it gives an active area. */
int profile_check_video(const struct profile *profile, struct error *error);
