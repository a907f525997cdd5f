/* What a schedule wants at a moment, in local time. */
#pragma once

#include "lib/model/policy-config.h"

/* How far it looks for a change. Times here are seconds since 1970. */
#define SCHEDULE_HORIZON_S (INT64_C(35) * 24 * 3600)

struct verdict {
	bool on;
	uint8_t brightness; /* 0: none of its own */
};

bool schedule_has_windows(const struct schedule *schedule);

/* Whether it has sunrise or sunset, and the location is not known. It must then not be used. */
bool schedule_lacks_location(const struct schedule *schedule, const struct location *location);

/* The same, as an error with its remedy. */
int schedule_check_location(const struct schedule *schedule, const struct location *location,
			    struct error *error);

/* A schedule with no windows is on, except on its days off. */
struct verdict schedule_at(const struct schedule *schedule, const struct location *location,
			   int64_t time_s);

enum schedule_change {
	CHANGE_ANY,
	CHANGE_OF_POWER,
};

/* The first time after after_s, and up to until_s, with such a change of the verdict; or NEVER. */
int64_t schedule_next_change(const struct schedule *schedule, const struct location *location,
			     enum schedule_change change, int64_t after_s, int64_t until_s);
