#include "lib/config/policy-keys.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/config/schedule-comment.h"
#include "lib/model/dimming.h"
#include "lib/model/schedule-scan.h"
#include "lib/model/schedule-text.h"
#include "lib/model/schedule.h"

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
	struct policy_config *policy = assignment->field;
	char line[2 * INI_VALUE_SIZE] = "";

	text_append(line, sizeof(line), "%s%s%s", assignment->name, assignment->name[0] ? " " : "",
		    assignment->value);

	const size_t before_comment = strlen(line);
	int r = schedule_comment_read(assignment->comment, line, sizeof(line), error);

	if (r == 0)
		r = schedule_add_line(&policy->schedule, line, error);
	if (r == 0)
		return schedule_check_location(&policy->schedule, &policy->location, error);
	if (!assignment->in_use && line[before_comment])
		text_append(error->text, sizeof(error->text),
			    " (if the ';' starts a comment, put a space before it)");
	if (!assignment->in_use)
		return r;
	/* An earlier release ran by the line up to its first ';'. */
	line[before_comment] = '\0';
	return schedule_add_line_in_use(&policy->schedule, line, error);
}

/* "-33.87", or "33.87° S". The key's unit holds the letters for plus and minus. */
int key_coordinate(const struct assignment *assignment, struct error *error)
{
	const struct key *key = assignment->key;
	double *degrees = assignment->field;
	const char *rest = "";

	scan_normalize(assignment->value);

	const bool numeric = text_to_number(assignment->value, degrees, &rest);

	scan_take(&rest, "°");
	scan_space(&rest);

	const int letter = toupper((unsigned char)rest[0]);

	if (!numeric || fabs(*degrees) > (double)key->max ||
	    (letter && (rest[1] || !strchr(key->unit, letter) || *degrees < 0)))
		return error_set(
			error, -EINVAL,
			"\"%.64s\" will not do; write one number of degrees from -%d (%c) to "
			"%d (%c), with a point for decimals",
			assignment->value, (int)key->max, key->unit[1], (int)key->max,
			key->unit[0]);
	if (letter == key->unit[1])
		*degrees = -*degrees;
	return 0;
}

int policy_find_location(struct config *config, const struct ini *ini, struct error *error)
{
	const bool latitude = ini_find(ini, SCHEDULE_SECTION, "latitude");
	const bool longitude = ini_find(ini, SCHEDULE_SECTION, "longitude");

	config->policy.location.known = latitude && longitude;
	if (latitude != longitude)
		return error_set(error, -EINVAL,
				 "%s: [" SCHEDULE_SECTION "] has half a location; add its %s",
				 ini->path, latitude ? "longitude" : "latitude");
	return 0;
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
