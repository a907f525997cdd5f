#include "lib/config/config-keys.h"

#include <string.h>
#include <strings.h>

#include "lib/config/mqtt-keys.h"
#include "lib/config/policy-keys.h"
#include "lib/config/profile-backlight.h"
#include "lib/config/wiring.h"

/* The model is read before all else, since the other keys depend on it. */
static int parse_model(const struct assignment *assignment, struct error *error)
{
	return 0;
}

static int parse_serial(const struct assignment *assignment, struct error *error)
{
	struct config *config = assignment->target;
	const uint32_t first_year = config->profile.serial_first_year;
	const int r = key_text(assignment, error);

	return r < 0 || !first_year
		       ? r
		       : serial_date(config->serial, first_year, config->manufactured, error);
}

static int parse_gain(const struct assignment *assignment, struct error *error)
{
	return value_number(assignment->value, "", 0.1, 10, assignment->field, error);
}

/* The legal range stays the module's, unless the config describes the user's own driver. */
static int parse_duty_range(const struct assignment *assignment, struct error *error)
{
	struct backlight *backlight = assignment->field;
	const struct backlight module = *backlight;
	const int r = key_duty_range(assignment, error);

	if (r < 0 || module.own_driver)
		return r;
	backlight->narrowed_min_duty = backlight->min_duty;
	backlight->narrowed_max_duty = backlight->max_duty;
	backlight->min_duty = module.min_duty;
	backlight->max_duty = module.max_duty;
	return 0;
}

#define CONFIG(member) FIELD(struct config, member)

static bool resembles_wire_flag(const char *text)
{
	static const char *const starts[] = { "active-", "active_", "pull-", "pull_", "rise=" };

	text += strspn(text, " \t");
	for (size_t i = 0; i < ARRAY_SIZE(starts); i++)
		if (strncasecmp(text, starts[i], strlen(starts[i])) == 0)
			return true;
	return false;
}

const struct key config_keys[] = {
	{ "panel", "model", parse_model, .required = false },
	{ "panel", "id", key_topic_name, CONFIG(id) },
	{ "panel", "name", key_text, CONFIG(name), .style = INI_PROSE },
	{ "panel", "serial", parse_serial, CONFIG(serial) },
	{ "panel", "on_start", key_choice, CONFIG(on_start),
	  .choices = WORDS("last", "on", "off") },
	{ "panel", "stagger", key_duration, CONFIG(stagger_us), .max = STAGGER_MAX_US },

	{ "wiring", NULL, key_wire, .could_continue = resembles_wire_flag },
	{ "timing", NULL, key_timing, .required = false },

	{ "backlight", "curve", key_choice, CONFIG(curve),
	  .choices = WORDS("perceptual", "linear") },
	{ "backlight", "frequency", key_frequency, CONFIG(profile.backlight) },
	{ "backlight", "duty_range", parse_duty_range, CONFIG(profile.backlight) },
	{ "backlight", "fault_level", key_fault_level, .required = false },
	{ "backlight", "analog_gain", parse_gain, CONFIG(analog_gain) },

	{ "i2c", "verify", key_bool, CONFIG(bus.verify) },
	{ "i2c", "long_frames", key_bool, CONFIG(bus.long_frames) },

	{ "video", "connector", key_text, CONFIG(video.connector) },
	{ "video", "timeout", key_duration, CONFIG(video.timeout_us), .min = 100 * MILLISECOND,
	  .max = MINUTE },
	{ "video", "mapping", key_strap, .min = STRAP_JEIDA, .choices = WORDS("vesa", "jeida") },
	{ "video", "bits", key_strap, .min = STRAP_8BIT, .choices = WORDS("10", "8") },
	{ "video", "frame_rate", key_strap, .min = STRAP_50HZ, .choices = WORDS("60", "50") },

	{ "fault", "debounce", key_duration, CONFIG(fault.debounce_us), .max = SECOND },
	{ "fault", "retries", key_integer, CONFIG(fault.retries), .max = 10 },
	{ "fault", "backoff", key_duration, CONFIG(fault.backoff_us), .max = HOUR },

	{ "mqtt", "host", key_host, CONFIG(mqtt.host) },
	{ "mqtt", "port", key_integer, CONFIG(mqtt.port), .min = 1, .max = 65535 },
	{ "mqtt", "username", key_text, CONFIG(mqtt.username), .style = INI_PROSE },
	{ "mqtt", "password", key_text, CONFIG(mqtt.password), .style = INI_SECRET },
	{ "mqtt", "password_file", key_path, CONFIG(mqtt.password_file) },
	{ "mqtt", "prefix", key_topic_prefix, CONFIG(mqtt.prefix) },
	{ "mqtt", "groups", key_groups, CONFIG(mqtt), .could_continue = value_resembles_list },
	{ "mqtt", "keepalive", key_duration, CONFIG(mqtt.keepalive_us), .min = 5 * SECOND,
	  .max = HOUR },
	{ "mqtt", "protocol", key_choice, CONFIG(mqtt.protocol),
	  .choices = WORDS("auto", "5", "3.1.1") },
	{ "mqtt", "read_only", key_bool, CONFIG(mqtt.read_only) },
	{ "mqtt", "ignore_retained", key_bool, CONFIG(mqtt.ignore_retained) },
	{ "mqtt", "client_id", key_text, CONFIG(mqtt.client_id) },
	{ "mqtt", "alpn", key_text, CONFIG(mqtt.alpn) },
	{ "mqtt", "tls", key_bool, CONFIG(mqtt.tls) },
	{ "mqtt", "verify_name", key_bool, CONFIG(mqtt.verify_name) },
	{ "mqtt", "ca_file", key_path, CONFIG(mqtt.ca_file) },
	{ "mqtt", "cert_file", key_path, CONFIG(mqtt.cert_file) },
	{ "mqtt", "key_file", key_path, CONFIG(mqtt.key_file) },
	{ "mqtt", "discovery", key_discovery, CONFIG(mqtt) },
	{ "mqtt", "discovery_prefix", key_topic_prefix, CONFIG(mqtt.discovery_prefix) },

	{ SCHEDULE_SECTION, "outside", key_choice, CONFIG(policy.outside),
	  .choices = WORDS("off", "standby") },
	{ SCHEDULE_SECTION, "latitude", key_coordinate, CONFIG(policy.location.latitude),
	  .unit = "NS", .max = 90 },
	{ SCHEDULE_SECTION, "longitude", key_coordinate, CONFIG(policy.location.longitude),
	  .unit = "EW", .max = 180 },
	{ SCHEDULE_SECTION, NULL, key_schedule_line, CONFIG(policy), .repeats = true },

	{ "sensors", "ambient", key_sensor, CONFIG(policy.sensors[SENSOR_AMBIENT]) },
	{ "sensors", "surface", key_sensor, CONFIG(policy.sensors[SENSOR_SURFACE]) },
	{ "sensors", "light", key_sensor, CONFIG(policy.sensors[SENSOR_LIGHT]) },
	{ "sensors", "presence", key_presence, .could_continue = resembles_wire_flag },
	{ "sensors", "presence_for", key_duration, CONFIG(policy.presence_for_us),
	  .min = 100 * MILLISECOND, .max = FOR_MAX_US },
	{ "sensors", "interval", key_duration, CONFIG(policy.sensor_interval_us),
	  .min = 50 * MILLISECOND, .max = MINUTE },

	{ "heat", "ambient_limit", key_heat_limit, CONFIG(policy.heat.limits_c[SENSOR_AMBIENT]) },
	{ "heat", "surface_limit", key_heat_limit, CONFIG(policy.heat.limits_c[SENSOR_SURFACE]) },
	{ "heat", "margin", key_real, CONFIG(policy.heat.margin_c), .unit = "C", .min = 1,
	  .max = 20 },

	{ "light", "curve", key_light_curve, CONFIG(policy.light),
	  .could_continue = value_resembles_list },
	{ "light", "floor", key_integer, CONFIG(policy.light.floor), .min = 1, .max = 100 },
	{ "light", "hysteresis", key_integer, CONFIG(policy.light.hysteresis), .min = 1,
	  .max = 50 },
	{ "light", "smoothing", key_duration, CONFIG(policy.light.smoothing_us), .max = HOUR },

	{ "usage", "starts_per_hour", key_integer, CONFIG(policy.starts_per_hour), .max = 3600 },
	{ "usage", "rest_after", key_duration, CONFIG(policy.rest_after_us),
	  .max = 24 * HOUR * 31 },
	{ "usage", "rest", key_duration, CONFIG(policy.rest_us), .max = 24 * HOUR },
};

const size_t config_key_count = ARRAY_SIZE(config_keys);
