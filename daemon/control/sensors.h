/* What the sensors last said, and what follows from it. */
#pragma once

#include "daemon/control/ambient.h"
#include "daemon/control/heat.h"
#include "lib/model/config.h"

extern const char *const sensor_names[SENSOR_COUNT];

struct sensors {
	struct sensor_state {
		bool heard; /* a reading or a failure has come since it was configured */
		bool good;
		double shown; /* moves only in steps worth publishing */
		struct error problem;
	} states[SENSOR_COUNT];
	struct heat heat;
	struct ambient ambient;
};

/* Degrees Celsius, or lux. A value that no such sensor can mean counts as a failure. */
void sensors_feed(struct sensors *sensors, const struct config *config, enum sensor sensor,
		  double value, int64_t now_us);
void sensors_fail(struct sensors *sensors, enum sensor sensor, const struct error *problem);

/* It has been removed from the config. */
void sensors_forget(struct sensors *sensors, enum sensor sensor);

/* Whether a thermometer has yet to give its first word. */
bool sensors_are_awaited(const struct sensors *sensors, const struct config *config);

/* The first problem among them, or "". */
const char *sensors_problem(const struct sensors *sensors);
