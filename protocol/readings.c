#include "protocol/readings.h"

const char *const phase_names[] = {
	[PHASE_OFF] = "off",
	[PHASE_STARTING] = "starting",
	[PHASE_STANDBY] = "standby",
	[PHASE_ON] = "on",
	[PHASE_STOPPING] = "stopping",
	[PHASE_FAULT] = "fault",
	NULL,
};

const char *const decider_names[] = {
	[BY_FAULT] = "fault",
	[BY_HEAT] = "heat",
	[BY_PERSON] = "person",
	[BY_SCHEDULE] = "schedule",
	[BY_AMBIENT] = "ambient",
	[BY_PRESENCE] = "presence",
	NULL,
};

const char *const heat_names[] = {
	[HEAT_UNKNOWN] = "unknown",   [HEAT_OK] = "ok",
	[HEAT_COLD] = "cold",         [HEAT_CAPPED] = "capped",
	[HEAT_SHUTDOWN] = "shutdown", NULL,
};

/* For a key that is only a metric, or that Home Assistant shows as a control. */
static bool never(const struct config *config)
{
	return false;
}

static bool has_fault_pin(const struct config *config)
{
	return config_has(config, SIGNAL_FAULT);
}

static bool has_bus(const struct config *config)
{
	return config_has(config, SIGNAL_BUS);
}

static bool has_video(const struct config *config)
{
	return config_watches_video(config) || config_video_switch(config);
}

static bool has_ambient(const struct config *config)
{
	return config->policy.sensors[SENSOR_AMBIENT][0];
}

static bool has_surface(const struct config *config)
{
	return config->policy.sensors[SENSOR_SURFACE][0];
}

static bool has_light(const struct config *config)
{
	return config->policy.sensors[SENSOR_LIGHT][0];
}

static bool has_thermometer(const struct config *config)
{
	return has_ambient(config) || has_surface(config);
}

static bool has_sensor(const struct config *config)
{
	return has_thermometer(config) || has_light(config);
}

/* One may also be stored later, so its entities exist without it. */
static bool has_schedule(const struct config *config)
{
	return config->policy.schedule.count > 0;
}

bool reading_has_automation(const struct config *config)
{
	return has_schedule(config) || has_sensor(config) || config_has(config, SIGNAL_PRESENCE);
}

static bool has_life(const struct config *config)
{
	return config->profile.ratings.life_h > 0;
}

static bool has_watts(const struct config *config)
{
	return config->profile.ratings.backlight_w > 0;
}

static bool has_rest(const struct config *config)
{
	return config->policy.rest_after_us > 0;
}

#define MEASURED(class, its_unit) \
	.device_class = (class), .state_class = "measurement", .unit = (its_unit)
#define TOTAL(class, its_unit) \
	.device_class = (class), .state_class = "total_increasing", .unit = (its_unit)

const struct reading readings[] = {
	{ "phase", "Phase", "phase", .options = phase_names },
	{ "brightness", "Brightness", "brightness_ratio", never, .metric_scale = 0.01 },
	{ "inverter", "Inverter", "inverter_fault", has_fault_pin, .alarm = true,
	  .alarm_word = "fault" },
	{ "problem", "Problem", "problem", .alarm = true, .explains = true },
	{ "fault", "Latched fault", "fault_latched", .alarm = true },
	{ "video_error", "Video", "video_error", has_video, .alarm = true },
	{ "i2c_error", "Control bus", "i2c_error", has_bus, .alarm = true },
	{ "storage_error", "Storage", "storage_error", .alarm = true, .enabled = never },
	{ "mqtt_error", "MQTT", "mqtt_error", never, .alarm = true },
	{ "missed_deadlines", "Missed deadlines", "missed_deadlines_total", .applies = never },

	{ "decided_by", "Decided by", "decided_by", .options = decider_names,
	  .enabled = reading_has_automation },
	{ "next_change", "Next change", .device_class = "timestamp", .enabled = has_schedule },
	{ "schedule", "Clock", "clock_unset", .alarm = true, .alarm_word = "clock_unset",
	  .enabled = never },

	{ "heat", "Heat", "heat", has_thermometer, .options = heat_names },
	{ "brightness_cap", "Brightness cap", "brightness_cap_ratio", has_thermometer,
	  .metric_scale = 0.01, MEASURED(NULL, "%"), .enabled = never },
	{ "ambient_c", "Ambient temperature", "ambient_celsius", has_ambient,
	  MEASURED("temperature", "°C") },
	{ "surface_c", "Surface temperature", "surface_celsius", has_surface,
	  MEASURED("temperature", "°C") },
	{ "lux", "Ambient light", "light_lux", has_light, MEASURED("illuminance", "lx") },
	{ "sensor_error", "Sensors", "sensor_error", has_sensor, .alarm = true },

	{ "backlight_hours", "Backlight time", "backlight_seconds_total", .metric_scale = 3600,
	  TOTAL("duration", "h") },
	{ "life_used_percent", "Rated life used", "life_used_ratio", has_life, .metric_scale = 0.01,
	  MEASURED(NULL, "%") },
	{ "lamp_starts", "Lamp starts", "lamp_starts_total", TOTAL(NULL, NULL), .enabled = never },
	{ "power_cycles", "Power cycles", "power_cycles_total", TOTAL(NULL, NULL),
	  .enabled = never },
	{ "faults", "Faults", "faults_total", TOTAL(NULL, NULL), .enabled = never },
	{ "estimated_watts", "Estimated power", "estimated_power_watts", has_watts,
	  MEASURED("power", "W") },
	{ "estimated_kwh", "Estimated energy", "estimated_energy_joules_total", has_watts,
	  .metric_scale = 3.6e6, TOTAL("energy", "kWh") },
	{ "needs_rest", "Needs a rest", "needs_rest", has_rest, .alarm = true },
};

const size_t reading_count = ARRAY_SIZE(readings);
