/* The config for automatic control: schedule, sensors, heat, ambient light and usage. */
#pragma once

#include "lib/model/profile.h"

#define SCHEDULE_MAX_ENTRIES 64
#define MINUTES_PER_DAY (24 * 60)
#define CURVE_MAX_POINTS 8
#define FOR_MAX_US (HOUR * 24 * 7) /* of a temporary change */

struct schedule_entry {
	uint8_t weekdays;            /* a bit each, Monday lowest; 0 for an entry with dates */
	int32_t first_day, last_day; /* since 1970, inclusive */
	bool off;                    /* no window starts on these days */
	uint16_t start_min, end_min; /* from that day's midnight; the end may lie in the next day */
	uint8_t brightness;          /* 0: the entry sets none */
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
