/* The lower part of the summary of the status. A row with nothing to say is left out. */
#include <math.h>
#include <string.h>

#include "cli/commands/local-time.h"
#include "cli/commands/status-summary.h"
#include "cli/output.h"
#include "lib/base/text.h"
#include "lib/model/settings.h"
#include "protocol/settings-json.h"

typedef char row[OUTPUT_LINE_SIZE];

/* Appends a number with its unit to the list, unless it is absent or under `least`. */
static void list_number(row text, const json_t *status, const char *key, double least, int decimals,
			const char *unit)
{
	const json_t *value = json_object_get(status, key);

	if (json_is_number(value) && json_number_value(value) >= least)
		text_append(text, sizeof(row), "%s%.*f%s", *text ? ", " : "", decimals,
			    json_number_value(value), unit);
}

static void describe_settings(row text, json_t *status)
{
	json_t *defaults = json_object();
	struct settings settings;
	const char *key = NULL;
	json_t *initial = NULL;

	settings_init(&settings);
	settings_to_json(&settings,
			 (BIT(SETTING_COUNT) - 1) & ~(BIT(SETTING_POWER) | BIT(SETTING_BRIGHTNESS)),
			 defaults);
	json_object_foreach(defaults, key, initial) {
		json_t *value = json_object_get(status, key);

		if (!value || json_equal(value, initial))
			continue;
		text_append(text, sizeof(row), "%s%s=", *text ? ", " : "", key);
		value_append(text, sizeof(row), value);
	}
	json_decref(defaults);
}

static void describe_video(row text, json_t *status)
{
	text_copy(text, sizeof(row), value_text(status, "video_mode"));
	if (*text)
		text_append(text, sizeof(row), " Hz");
	if (value_is(status, "video", "valid"))
		text_list(text, sizeof(row), "valid");
	/* A panel that is off is not expected to have video. */
	if (value_is(status, "video", "invalid") && !value_is(status, "phase", "off"))
		text_list(text, sizeof(row), "not valid");
}

static void describe_lost_inputs(row text, json_t *status)
{
	const char *key = NULL;
	json_t *value = NULL;

	json_object_foreach(status, key, value)
		if (json_is_string(value) && strcmp(json_string_value(value), "lost") == 0)
			text_list(text, sizeof(row), key);
}

static void describe_temperature(row text, json_t *status)
{
	list_number(text, status, "ambient_c", -HUGE_VAL, 1, " °C in the air");
	list_number(text, status, "surface_c", -HUGE_VAL, 1, " °C at the surface");
	if (value_is(status, "heat", "cold"))
		text_list(text, sizeof(row), "which is cold for the module");
}

static void describe_light(row text, json_t *status)
{
	list_number(text, status, "lux", 0, 0, " lux");
}

static void describe_presence(row text, json_t *status)
{
	const json_t *presence = json_object_get(status, "presence");

	if (json_is_boolean(presence))
		text_copy(text, sizeof(row), json_is_true(presence) ? "detected" : "not detected");
}

static void describe_mqtt(row text, json_t *status)
{
	if (!value_is(status, "mqtt", "disabled"))
		text_copy(text, sizeof(row), value_text(status, "mqtt"));
}

static void describe_wear(row text, json_t *status)
{
	list_number(text, status, "backlight_hours", 1, 0, " h of use");
	list_number(text, status, "life_used_percent", 1, 0, "% of its rated life");
	if (json_is_true(json_object_get(status, "needs_rest")))
		text_list(text, sizeof(row), "lit for too long without a rest");
}

static void describe_power_use(row text, json_t *status)
{
	list_number(text, status, "estimated_watts", 1, 0, " W (an estimate)");
}

static void describe_faults(row text, json_t *status)
{
	const json_t *last = json_array_get(json_object_get(status, "recent_faults"), 0);

	list_number(text, status, "faults", 1, 0, " in total");
	if (*text && *value_text(last, "time")) {
		text_append(text, sizeof(row), ", the last (%s) on ", value_text(last, "code"));
		local_time_append(text, sizeof(row), value_text(last, "time"));
	}
}

static void describe_retries(row text, json_t *status)
{
	list_number(text, status, "retries", 1, 0, " so far, after a fault");
}

static void describe_late_edges(row text, json_t *status)
{
	list_number(text, status, "missed_deadlines", 1, 0, "; see \"panelctl trace\"");
}

static const struct fact {
	const char *label;
	void (*describe)(row text, json_t *status);
} facts[] = {
	{ "Settings", describe_settings },
	{ "Video", describe_video },
	{ "Inputs lost", describe_lost_inputs },
	{ "Temperature", describe_temperature },
	{ "Light level", describe_light },
	{ "Presence", describe_presence },
	{ "MQTT", describe_mqtt },
	{ "Backlight", describe_wear },
	{ "Power use", describe_power_use },
	{ "Faults", describe_faults },
	{ "Retries", describe_retries },
	{ "Late edges", describe_late_edges },
};

void summary_print_facts(json_t *status, const json_t *info)
{
	const char *name = value_text(info, "name");

	output_entry("Panel", SUMMARY_COLUMN, "%s, model %s", *name ? name : value_text(info, "id"),
		     value_text(info, "model"));
	for (size_t i = 0; i < ARRAY_SIZE(facts); i++) {
		row text = "";

		facts[i].describe(text, status);
		if (*text)
			output_entry(facts[i].label, SUMMARY_COLUMN, "%s", text);
	}
}
