#include "daemon/control/sensors.h"

#include <math.h>
#include <string.h>

#include "lib/model/dimming.h"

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
	state->answered = state->good = true;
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
		/* Readings that were the same were left out, so this one has only just begun. */
		if (state->good && !state->smoothing)
			ambient_skip(&sensors->ambient, now_us - config->policy.sensor_interval_us);
		state->smoothing =
			!ambient_feed(&sensors->ambient, &config->policy.light, value, now_us);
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

	state->answered = true;
	state->good = false;
	error_set(&state->problem, 0, "the %s sensor has failed: %s", sensor_names[sensor],
		  problem->text);
}

bool sensors_need_repeat(const struct sensors *sensors, enum sensor sensor)
{
	return sensors->states[sensor].good && sensors->states[sensor].smoothing;
}

void sensors_replace(struct sensors *sensors, enum sensor sensor, bool present)
{
	sensors->states[sensor] = (struct sensor_state){ .answered = false };
	if (present)
		return;
	if (sensor == SENSOR_LIGHT)
		sensors->ambient = (struct ambient){ .brightness = 0 };
	else
		heat_forget(&sensors->heat, sensor);
}

static enum heat_state heat_state_of(const struct sensors *sensors, int32_t cap)
{
	if (heat_is_tripped(&sensors->heat))
		return HEAT_SHUTDOWN;
	if (cap < BRIGHTNESS_MAX)
		return HEAT_CAPPED;
	if (!sensors->states[SENSOR_AMBIENT].good && !sensors->states[SENSOR_SURFACE].good)
		return HEAT_UNKNOWN;
	return sensors->heat.cold ? HEAT_COLD : HEAT_OK;
}

void sensors_describe(const struct sensors *sensors, const struct config *config,
		      struct sensors_status *status)
{
	const int32_t cap = heat_cap(&sensors->heat, &config->policy.heat);

	*status = (struct sensors_status){ .heat = heat_state_of(sensors, cap),
					   .cold = sensors->heat.cold,
					   .brightness_cap = cap,
					   .ambient_brightness = sensors->ambient.brightness };
	for (unsigned i = 0; i < SENSOR_COUNT; i++) {
		const struct sensor_state *state = &sensors->states[i];
		const bool awaited = config->policy.sensors[i][0] && !state->answered;

		status->awaits_temperature |= awaited && i != SENSOR_LIGHT;
		status->awaits_light |= awaited && i == SENSOR_LIGHT;
		status->readings[i].good = state->good;
		status->readings[i].value = state->shown;
		status->readings[i].problem = state->problem.text;
	}
}

void sensors_save(const struct sensors *sensors, bool overheated[TEMPERATURES],
		  struct sensors_progress *progress)
{
	memcpy(overheated, sensors->heat.tripped, sizeof(sensors->heat.tripped));
	*progress = (struct sensors_progress){ sensors->heat, sensors->ambient };
}

void sensors_restore(struct sensors *sensors, const bool overheated[TEMPERATURES],
		     const struct sensors_progress *progress)
{
	if (progress) {
		sensors->heat = progress->heat;
		sensors->ambient = progress->ambient;
	}
	memcpy(sensors->heat.tripped, overheated, sizeof(sensors->heat.tripped));
}
