/* What a schedule wants at a moment, in local time. It reacts to no edges, so it can miss none. */
#pragma once

#include "lib/model/policy-config.h"

/* How far it looks for a change. Times here are seconds since 1970. */
#define SCHEDULE_HORIZON_S (INT64_C(35) * 24 * 3600)

struct verdict {
	bool on;
	uint8_t brightness; /* 0: none of its own */
};

struct verdict schedule_at(const struct schedule *schedule, int64_t time_s);

/* The first time after after_s, and up to until_s, with another verdict; or NEVER. */
int64_t schedule_next_change(const struct schedule *schedule, int64_t after_s, int64_t until_s);
