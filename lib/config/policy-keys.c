#include "lib/config/policy-keys.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/model/dimming.h"
#include "lib/model/schedule-text.h"

#define MAX_LUX 200000
#define MAX_LIMIT_C 150

void policy_defaults(struct config *config)
{
	const struct ratings *ratings = &config->profile.ratings;

	config->policy = (struct policy_config){
		.outside = POWER_OFF,
		.sensor_interval_us = 2 * SECOND,
		.heat = { .limits_c = { ratings->max_ambient_c, ratings->max_surface_c }, .margin_c = 5 },
		.light = {
			.points = { { 5, 10 }, { 100, 40 }, { 500, 70 }, { 2000, 100 } }, .point_count = 4,
			.floor = 10, .hysteresis = 5, .smoothing_us = 20 * SECOND,
		},
		.presence_for_us = 5 * MINUTE,
		.starts_per_hour = ratings->life_h > 0 ? 6 : 0,
		.rest_us = 30 * MINUTE,
	};
}

/* "mon-fri = 07:30-22:00" and the bare line mean the same. */
int key_schedule_line(const struct assignment *assignment, struct error *error)
{
	char line[2 * INI_VALUE_SIZE] = "";

	text_append(line, sizeof(line), "%s %s", assignment->name, assignment->value);
	return schedule_add_line(assignment->field, line, error);
}

int key_sensor(const struct assignment *assignment, struct error *error)
{
	static const char *const classes[] = { "hwmon:", "thermal:", "iio:" };
	const char *where = assignment->value;

	for (size_t i = 0; i < ARRAY_SIZE(classes); i++)
		if (strncmp(where, classes[i], strlen(classes[i])) == 0)
			return key_text(assignment, error);
	if (where[0] && !strchr(where, '/'))
		return error_set(error, -EINVAL,
				 "write hwmon:NAME, thermal:TYPE, iio:NAME, or a file's path with "
				 "a '/' in it");
	return key_path(assignment, error);
}

int key_heat_limit(const struct assignment *assignment, struct error *error)
{
	double *limit_c = assignment->field;
	const double rated_c = MIN(*limit_c, MAX_LIMIT_C);

	if (value_number(assignment->value, "C", 0, rated_c, limit_c, error) < 0)
		return error_prefix(error, -EINVAL, "the module's limit may only be lowered");
	return 0;
}

int key_light_curve(const struct assignment *assignment, struct error *error)
{
	struct light_config *light = assignment->field;
	char *list = assignment->value;

	light->point_count = 0;
	for (char *item; (item = value_next(&list, ","));) {
		const char *brightness = value_split(item, ":");
		struct curve_point point;

		if (!brightness || light->point_count == CURVE_MAX_POINTS)
			return error_set(error, -EINVAL,
					 "write 2 to %d points as LUX:BRIGHTNESS, such as 5:10, "
					 "500:70, 2000:100",
					 CURVE_MAX_POINTS);
		if (value_number(item, "lx", 0, MAX_LUX, &point.lux, error) < 0 ||
		    value_number(brightness, "%", BRIGHTNESS_MIN, BRIGHTNESS_MAX, &point.brightness,
				 error) < 0)
			return -EINVAL;

		const struct curve_point *last =
			light->point_count ? &light->points[light->point_count - 1] : NULL;
		if (last && (point.lux <= last->lux || point.brightness < last->brightness))
			return error_set(error, -EINVAL,
					 "the lux must rise from point to point, and the "
					 "brightness must not fall; reorder them");
		light->points[light->point_count++] = point;
	}
	return light->point_count < 2
		       ? error_set(error, -EINVAL,
				   "a curve needs two points, such as 5:10, 2000:100")
		       : 0;
}
