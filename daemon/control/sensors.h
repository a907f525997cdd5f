/* The latest readings of the sensors, and the limits that follow from them. */
#pragma once

#include "daemon/control/ambient.h"
#include "daemon/control/heat.h"
#include "lib/model/config.h"
#include "lib/model/status.h"

extern const char *const sensor_names[SENSOR_COUNT];

/* Only sensors.c uses the members. */
struct sensors {
	struct sensor_state {
		bool answered; /* a reading or a failure has come since it was configured */
		bool good;
		bool smoothing; /* the smoothed light has not yet reached the reading */
		double shown;   /* moves only in steps worth publishing */
		struct error problem;
	} states[SENSOR_COUNT];
	struct heat heat;
	struct ambient ambient;
};

/* Degrees Celsius, or lux. A value that no such sensor can mean counts as a failure. */
void sensors_feed(struct sensors *sensors, const struct config *config, enum sensor sensor,
		  double value, int64_t now_us);
void sensors_fail(struct sensors *sensors, enum sensor sensor, const struct error *problem);

/* Whether the same reading again would still change something. */
bool sensors_need_repeat(const struct sensors *sensors, enum sensor sensor);

/*
 * The config names another sensor, or none. A verdict on heat lasts while there is a thermometer.
 */
void sensors_replace(struct sensors *sensors, enum sensor sensor, bool present);

struct sensors_status {
	enum heat_state heat;
	bool cold;
	int32_t brightness_cap;
	int32_t ambient_brightness; /* 0: none */
	bool awaits_temperature,
		awaits_light; /* a sensor has given neither a reading nor a failure */
	struct {
		bool good;
		double value;
		const char *problem; /* or "" */
	} readings[SENSOR_COUNT];
};

void sensors_describe(const struct sensors *sensors, const struct config *config,
		      struct sensors_status *status);

/* What a successor takes over. */
struct sensors_progress {
	struct heat heat;
	struct ambient ambient;
};

void sensors_save(const struct sensors *sensors, bool overheated[TEMPERATURES],
		  struct sensors_progress *progress);

/* The progress may be NULL. */
void sensors_restore(struct sensors *sensors, const bool overheated[TEMPERATURES],
		     const struct sensors_progress *progress);
