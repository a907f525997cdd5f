#include "daemon/control/heat.h"

#include <math.h>

#include "lib/model/dimming.h"

#define HYSTERESIS_C 1.0

void heat_feed(struct heat *heat, const struct heat_config *config, const struct ratings *ratings,
	       enum sensor sensor, double celsius)
{
	const double limit_c = config->limits_c[sensor];

	if (!heat->seen[sensor] || celsius > heat->held_c[sensor] ||
	    celsius <= heat->held_c[sensor] - HYSTERESIS_C)
		heat->held_c[sensor] = celsius;
	heat->seen[sensor] = true;
	heat->tripped[sensor] =
		celsius > (heat->tripped[sensor] ? limit_c - config->margin_c : limit_c);
	if (sensor == SENSOR_AMBIENT || !heat->seen[SENSOR_AMBIENT])
		heat->cold = celsius < ratings->cold_c + (heat->cold ? HYSTERESIS_C : 0);
}

void heat_forget(struct heat *heat, enum sensor sensor)
{
	heat->seen[sensor] = heat->tripped[sensor] = false;
	heat->cold = heat->cold && (heat->seen[SENSOR_AMBIENT] || heat->seen[SENSOR_SURFACE]);
}

bool heat_is_tripped(const struct heat *heat)
{
	return heat->tripped[SENSOR_AMBIENT] || heat->tripped[SENSOR_SURFACE];
}

int32_t heat_cap(const struct heat *heat, const struct heat_config *config)
{
	double depth = 0;

	for (unsigned i = 0; i < TEMPERATURES; i++)
		if (heat->seen[i])
			depth = fmax(depth, ceil(heat->held_c[i] - config->limits_c[i] +
						 config->margin_c) /
						    config->margin_c);
	return (int32_t)lround(BRIGHTNESS_MAX -
			       fmin(depth, 1) * (BRIGHTNESS_MAX - HEAT_LOWEST_CAP));
}
