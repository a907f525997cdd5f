#include "daemon/control/ambient.h"

#include <math.h>
#include <stdlib.h>

#define SETTLED_LEVEL 0.001 /* a thousandth of the light */

/* The eye sees ratios of light, so the curve is linear between its points on a log scale. */
static double curve_at(const struct light_config *config, double level)
{
	const struct curve_point *points = config->points;
	unsigned next = 0;

	while (next < config->point_count && log1p(points[next].lux) < level)
		next++;
	if (next == 0 || next == config->point_count)
		return points[next ? next - 1 : 0].brightness;

	const double low = log1p(points[next - 1].lux);
	const double share = (level - low) / (log1p(points[next].lux) - low);
	return points[next - 1].brightness +
	       share * (points[next].brightness - points[next - 1].brightness);
}

static int32_t brightness_at(const struct light_config *config, double level)
{
	return (int32_t)lround(fmax(curve_at(config, level), config->floor));
}

void ambient_skip(struct ambient *ambient, int64_t until_us)
{
	ambient->fed_us = MAX(ambient->fed_us, until_us);
}

bool ambient_feed(struct ambient *ambient, const struct light_config *config, double lux,
		  int64_t now_us)
{
	const bool smooth = ambient->brightness && config->smoothing_us;
	const double kept =
		smooth ? exp((double)(ambient->fed_us - now_us) / (double)config->smoothing_us) : 0;

	ambient->level = kept * ambient->level + (1 - kept) * log1p(lux);
	ambient->fed_us = now_us;

	/* The curve's ends are always reached; leaving them takes a whole step again. */
	const int32_t wanted = brightness_at(config, ambient->level);
	const bool at_end =
		wanted == brightness_at(config, 0) || wanted == brightness_at(config, INFINITY);
	if (!ambient->brightness || (uint32_t)ambient->brightness < config->floor || at_end ||
	    (uint32_t)abs(wanted - ambient->brightness) >= config->hysteresis)
		ambient->brightness = wanted;
	return fabs(ambient->level - log1p(lux)) < SETTLED_LEVEL;
}

double ambient_lux(const struct ambient *ambient)
{
	return expm1(ambient->level);
}
