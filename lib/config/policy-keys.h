/* The config's [schedule], [heat], [light] and [usage]. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/config.h"

/* The section whose lines need no "key =". */
#define SCHEDULE_SECTION "schedule"

/* Call it with the profile loaded. */
void policy_defaults(struct config *config);

key_parser key_schedule_line; /* a struct schedule */
key_parser key_sensor;        /* char[] */
key_parser key_heat_limit;    /* a double, which it can only lower */
key_parser key_light_curve;   /* a struct light_config */
