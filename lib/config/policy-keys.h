/* The config's [schedule], [heat], [light] and [usage]. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/config.h"

/* The section whose lines need no "key =". */
#define SCHEDULE_SECTION "schedule"

/* Call it with the profile loaded. */
void policy_defaults(struct config *config);

/* Call it after policy_defaults, and before the keys are applied. */
int policy_find_location(struct config *config, const struct ini *ini, struct error *error);

key_parser key_schedule_line; /* a struct policy_config */
key_parser key_coordinate;    /* a double, in degrees up to max */
key_parser key_sensor;        /* char[] */
key_parser key_heat_limit;    /* a double, which it can only lower */
key_parser key_light_curve;   /* a struct light_config */
