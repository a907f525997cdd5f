#include "daemon/control/sensors.h"

#include <math.h>

#define MIN_CELSIUS (-55)
#define MAX_CELSIUS 150
#define MAX_LUX 1e6

#define SHOWN_STEP_C 1.0
#define SHOWN_STEP_OF_LIGHT 0.2

const char *const sensor_names[SENSOR_COUNT] = {
	[SENSOR_AMBIENT] = "ambient", [SENSOR_SURFACE] = "surface", [SENSOR_LIGHT] = "light"
};

static void show(struct sensor_state *state, double value, double step, bool at_once)
{
	if (at_once || !state->good || fabs(value - state->shown) >= step)
		state->shown = round(value * 10) / 10;
	state->heard = state->good = true;
	state->problem.text[0] = '\0';
}

void sensors_feed(struct sensors *sensors, const struct config *config, enum sensor sensor,
		  double value, int64_t now_us)
{
	struct sensor_state *state = &sensors->states[sensor];
	const bool light = sensor == SENSOR_LIGHT;
	struct error problem;

	if (!(value >= (light ? 0 : MIN_CELSIUS) && value <= (light ? MAX_LUX : MAX_CELSIUS))) {
		error_set(&problem, 0,
			  "its reading is impossible; check the sensor, and that the file is the "
			  "right one");
		sensors_fail(sensors, sensor, &problem);
	} else if (light) {
		ambient_feed(&sensors->ambient, &config->policy.light, value, now_us);
		show(state, ambient_lux(&sensors->ambient),
		     fmax(1, state->shown * SHOWN_STEP_OF_LIGHT), false);
	} else {
		const bool was_tripped = sensors->heat.tripped[sensor];

		heat_feed(&sensors->heat, &config->policy.heat, &config->profile.ratings, sensor,
			  value);
		show(state, value, SHOWN_STEP_C, sensors->heat.tripped[sensor] != was_tripped);
	}
}

void sensors_fail(struct sensors *sensors, enum sensor sensor, const struct error *problem)
{
	struct sensor_state *state = &sensors->states[sensor];

	state->heard = true;
	state->good = false;
	error_set(&state->problem, 0, "the %s sensor has failed: %s", sensor_names[sensor],
		  problem->text);
}

void sensors_forget(struct sensors *sensors, enum sensor sensor)
{
	sensors->states[sensor] = (struct sensor_state){ .heard = false };
	if (sensor == SENSOR_LIGHT)
		sensors->ambient.brightness = 0;
	else
		heat_forget(&sensors->heat, sensor);
}

bool sensors_are_awaited(const struct sensors *sensors, const struct config *config)
{
	for (unsigned i = 0; i < TEMPERATURES; i++)
		if (config->policy.sensors[i][0] && !sensors->states[i].heard)
			return true;
	return false;
}

const char *sensors_problem(const struct sensors *sensors)
{
	for (unsigned i = 0; i < SENSOR_COUNT; i++)
		if (sensors->states[i].problem.text[0])
			return sensors->states[i].problem.text;
	return "";
}
