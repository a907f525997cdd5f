/* When the sun rises and sets: its upper edge at a level horizon, with standard refraction. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct location {
	bool known;
	double latitude, longitude; /* in degrees north and east */
};

enum sun_course {
	SUN_CROSSES,    /* the horizon, at that time */
	SUN_STAYS_UP,   /* the time is solar midnight */
	SUN_STAYS_DOWN, /* the time is solar noon */
};

struct sun_event {
	enum sun_course course;
	int64_t time_s; /* since 1970 */
};

struct sun_day {
	struct sun_event rise, set;
};

/* The events before and after the solar noon that is nearest to near_s. */
struct sun_day sun_day_near(const struct location *location, int64_t near_s);
