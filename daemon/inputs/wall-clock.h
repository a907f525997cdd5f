/* Gives the panel the time, at each change of the schedule and when the clock is set. */
#pragma once

#include "daemon/inputs/input.h"

struct wall_clock;

int wall_clock_new(const struct input_setup *setup, struct wall_clock **clock);
void wall_clock_free(struct wall_clock *clock);

/* Follows the panel's config and schedule. It does not call `changed`. */
void wall_clock_configure(struct wall_clock *clock);
