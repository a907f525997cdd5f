/* The config for automatic control: schedule, sensors, heat, ambient light and usage. */
#pragma once

#include "lib/model/profile.h"
#include "lib/model/sun.h"

#define SCHEDULE_MAX_ENTRIES 64
#define MINUTES_PER_DAY (24 * 60)
#define CURVE_MAX_POINTS 8
#define FOR_MAX_US (HOUR * 24 * 7) /* of a temporary change */

/* On a day that has entries of several kinds, only those of the last kind count. */
enum date_kind {
	DATES_NONE,
	DATES_YEARLY,
	DATES_ONCE,
};

/* The days that are within the dates and on one of the weekdays. */
struct schedule_days {
	uint8_t weekdays; /* a bit each, Monday lowest */
	enum date_kind dates;
	/* Since 1970, inclusive. Yearly dates are those of 2000, and may end before they start. */
	int32_t first, last;
};

enum time_base {
	FROM_MIDNIGHT,
	FROM_SUNRISE,
	FROM_SUNSET,
};

struct schedule_time {
	enum time_base base;
	int16_t minutes;
};

struct schedule_entry {
	struct schedule_days days;
	bool off; /* no window starts on these days */
	struct schedule_time start, end;
	bool ends_next_day; /* the end counts from the next day's base */
	uint8_t brightness; /* 0: the entry sets none */
};

struct schedule {
	struct schedule_entry entries[SCHEDULE_MAX_ENTRIES];
	unsigned count;
};

/* The first two are the temperatures. */
enum sensor {
	SENSOR_AMBIENT,
	SENSOR_SURFACE,
	SENSOR_LIGHT,
	SENSOR_COUNT,
};
#define TEMPERATURES 2

struct heat_config {
	double limits_c[TEMPERATURES];
	double margin_c; /* this far below a limit, the brightness cap starts and a shutdown ends */
};

struct light_config {
	struct curve_point {
		double lux, brightness;
	} points[CURVE_MAX_POINTS]; /* rising */
	unsigned point_count;
	uint32_t floor, hysteresis; /* in brightness */
	int64_t smoothing_us;
};

struct policy_config {
	struct schedule schedule;
	struct location location;
	enum power outside; /* the power outside the schedule's windows */

	char sensors[SENSOR_COUNT][256]; /* where each is; empty if there is none */
	int64_t sensor_interval_us;
	struct heat_config heat;
	struct light_config light;

	int64_t presence_for_us;
	uint32_t starts_per_hour; /* of the lamp, by temporary changes; 0: no limit */

	int64_t rest_after_us; /* 0: never warn */
	int64_t rest_us;
};
