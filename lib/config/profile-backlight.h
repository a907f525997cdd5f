/* Reads a profile's [backlight]. A config's [backlight] has some of the same keys. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/profile.h"

#define BACKLIGHT_MAX_FREQUENCY_HZ 1e6

/* Their field is a struct backlight. */
key_parser key_frequency_range;
key_parser key_frequency;
key_parser key_duty_range; /* it can only narrow the present range */

key_parser key_volts; /* uint32_t microvolts; the key's max is in volts */

/* Checks that the section has the keys that the profile's signals need. */
int profile_check_backlight(const struct profile *profile, struct error *error);
