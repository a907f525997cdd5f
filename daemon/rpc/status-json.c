#include "daemon/rpc/status-json.h"

#include <math.h>

#include "daemon/rpc/json-writer.h"
#include "daemon/rpc/problem.h"
#include "lib/model/modeline.h"
#include "protocol/readings.h"
#include "protocol/schedule-json.h"
#include "protocol/settings-json.h"

#define UPCOMING_CHANGES 16

static const char *const inverters[] = {
	[INVERTER_OK] = "ok",           [INVERTER_FAULT] = "fault",
	[INVERTER_OFF] = "off",         [INVERTER_STARTING] = "starting",
	[INVERTER_UNKNOWN] = "unknown",
};

static const char *const mqtt_states[] = {
	[MQTT_DISABLED] = "disabled",
	[MQTT_CONNECTING] = "connecting",
	[MQTT_CONNECTED] = "connected",
	[MQTT_DISCONNECTED] = "disconnected",
};

static const char *const event_kinds[] = {
	[PANEL_EVENT_FAULT] = "fault",         [PANEL_EVENT_LATCHED] = "latched",
	[PANEL_EVENT_RECOVERED] = "recovered", [PANEL_EVENT_CLEARED] = "cleared",
	[PANEL_EVENT_DEADLINE] = "deadline",   [PANEL_EVENT_REFUSED] = "refused",
	[PANEL_EVENT_WARNING] = "warning",
};

static const char *const schedule_states[] = {
	[SCHEDULE_STATE_NONE] = "none",
	[SCHEDULE_STATE_ACTIVE] = "active",
	[SCHEDULE_STATE_OVERRIDDEN] = "overridden",
	[SCHEDULE_STATE_CLOCK_UNSET] = "clock_unset",
	[SCHEDULE_STATE_NO_LOCATION] = "no_location",
};

static void add_settings(struct buffer *out, const struct config *config,
			 const struct settings *wanted)
{
	json_t *settings = json_object();
	const char *key = NULL;
	json_t *value = NULL;

	settings_to_json(wanted, settings_offered(config), settings);
	json_object_foreach(settings, key, value)
		json_writer_add_json(out, key, json_incref(value));
	json_decref(settings);
}

static void add_step(struct buffer *out, const struct config *config,
		     const struct panel_status *panel)
{
	const enum reason reason = panel->decision->reason;
	const event_set events = panel->next_events;
	const char *word = "";
	char edge[128];

	profile_describe_events(&config->profile, events & -events, edge, sizeof(edge));
	if (reason == REASON_STAGGER)
		word = "stagger";
	if (reason == REASON_VIDEO)
		word = panel->video.valid ? "backoff" : "video valid";
	json_writer_add_text(out, "step", events ? edge : word);
}

static void add_problem(struct buffer *out, struct problem problem)
{
	json_writer_add_json(out, "problem",
			     problem.message[0] ? json_pack("{s:s,s:s}", "code", problem.code,
							    "message", problem.message)
						: json_null());
}

static void add_faults(struct buffer *out, const struct panel_status *panel)
{
	const struct fault_status *fault = &panel->fault;

	json_writer_add_word(out, "inverter", inverters[panel->inverter]);
	json_writer_add_json(out, "fault",
			     fault->stage == FAULT_LATCHED
				     ? json_pack("{s:s,s:s}", "code", fault_codes[fault->cause],
						 "message", fault->message)
				     : json_null());
	json_writer_add_integer(out, "retries", fault->retries);
	json_writer_add_integer(out, "missed_deadlines", panel->missed_deadlines);
}

static void add_unconfirmed(struct buffer *out, const struct config *config, signal_set signals)
{
	json_t *names = json_array();

	FOR_EACH_BIT(signal, signals)
		json_array_append_new(names, json_string(config->profile.signals[signal].name));
	json_writer_add_json(out, "unconfirmed", names);
}

static void add_video(struct buffer *out, const struct config *config,
		      const struct panel_status *panel)
{
	const struct video_status *video = &panel->video;
	const char *danger = panel->had_video_without_power ? PANEL_VIDEO_WITHOUT_POWER : "";
	const char *validity = video->valid ? "valid" : "invalid";
	char mode[48] = "";

	if (video->mode)
		modeline_name(video->mode, mode, sizeof(mode));
	json_writer_add_word(out, "video", config_watches_video(config) ? validity : "unknown");
	json_writer_add_text(out, "video_mode", mode);
	json_writer_add_text(out, "video_error", video->overdue ? video->problem : danger);
}

static void add_control(struct buffer *out, const struct panel_status *panel)
{
	json_t *temporary = json_array();

	FOR_EACH_BIT(setting, panel->control.temporary)
		json_array_append_new(temporary, json_string(setting_table[setting].key));
	json_writer_add_json(out, "temporary", temporary);
	json_writer_add_word(out, "decided_by", decider_names[panel->decision->decided_by]);
	json_writer_add_word(out, "brightness_by", decider_names[panel->decision->brightness_by]);
	json_writer_add_word(out, "schedule", schedule_states[panel->control.schedule_state]);
	json_writer_add_json(out, "next_change", time_to_json(panel->control.next_change_s));
}

static void add_sensors(struct buffer *out, const struct sensors_status *sensors)
{
	static const char *const keys[] = { [SENSOR_AMBIENT] = "ambient_c",
					    [SENSOR_SURFACE] = "surface_c",
					    [SENSOR_LIGHT] = "lux" };
	const char *first_problem = "";

	json_writer_add_word(out, "heat", heat_names[sensors->heat]);
	json_writer_add_integer(out, "brightness_cap", sensors->brightness_cap);
	for (unsigned i = 0; i < SENSOR_COUNT; i++) {
		json_writer_add_json(out, keys[i],
				     sensors->readings[i].good
					     ? json_real(sensors->readings[i].value)
					     : json_null());
		if (!first_problem[0])
			first_problem = sensors->readings[i].problem;
	}
	json_writer_add_text(out, "sensor_error", first_problem);
}

/* Rounded down, so that it is never more than what is stored. */
static json_t *amount(double value, bool known)
{
	return known ? json_real(floor(value * 1e4) / 1e4) : json_null();
}

static void add_usage(struct buffer *out, const struct ratings *ratings, struct usage_status usage)
{
	const struct counters *counters = usage.saved;
	const double hours = (double)counters->backlight_us / HOUR;
	json_t *recent = json_array();

	for (const struct past_fault *fault = counters->recent;
	     fault < counters->recent + counters->recent_count; fault++)
		json_array_append_new(recent,
				      json_pack("{s:o,s:s}", "time", time_to_json(fault->time_s),
						"code", fault_codes[fault->cause]));
	json_writer_add_json(out, "backlight_hours", amount(hours, true));
	json_writer_add_json(out, "life_used_percent",
			     amount(100 * hours / fmax(ratings->life_h, 1), ratings->life_h > 0));
	json_writer_add_integer(out, "lamp_starts", counters->lamp_starts);
	json_writer_add_integer(out, "power_cycles", counters->power_cycles);
	json_writer_add_json(out, "estimated_watts",
			     ratings->backlight_w > 0 ? json_integer(lround(usage.watts))
						      : json_null());
	json_writer_add_json(out, "estimated_kwh",
			     amount(counters->energy_wh / 1000, ratings->backlight_w > 0));
	json_writer_add_bool(out, "needs_rest", usage.needs_rest);
	json_writer_add_integer(out, "faults", counters->faults);
	json_writer_add_json(out, "recent_faults", recent);
}

/* These go last, so that a signal named like another key is left out. */
static void add_inputs(struct buffer *out, const struct config *config,
		       const struct panel_status *panel)
{
	const struct profile *profile = &config->profile;

	FOR_EACH_BIT(pin, profile_inputs(profile) & ~profile_signals(profile, SIGNAL_FAULT) &
				  config->wiring.wired) {
		const char *name = profile->signals[pin].name;
		const char *word = panel->bad_inputs & BIT(pin) ? "lost" : "ok";

		if (profile->signals[pin].kind == SIGNAL_PRESENCE && !json_writer_has(out, name))
			json_writer_add_bool(out, name, !(panel->bad_inputs & BIT(pin)));
		else if (!json_writer_has(out, name))
			json_writer_add_word(out, name, panel->high ? word : "off");
	}
}

void status_to_json(const struct api_host *host, const struct panel_status *panel,
		    const struct mqtt_status *mqtt, struct buffer *out)
{
	const struct config *config = panel_config(host->panel);
	const bool on = panel->decision->wanted_power == POWER_ON &&
			panel->fault.stage != FAULT_LATCHED && !panel->decision->overheated;

	json_writer_add_word(out, "state", on ? "ON" : "OFF");
	add_settings(out, config, panel->control.settings);
	json_writer_add_word(out, "phase", phase_names[panel->phase]);
	json_writer_add_bool(out, "settled", panel->settled);
	add_step(out, config, panel);
	add_problem(out, problem_find(panel, mqtt, persistence_error(host->persistence)));
	add_faults(out, panel);
	add_unconfirmed(out, config, driver_unconfirmed(host->driver));
	add_video(out, config, panel);
	json_writer_add_text(out, "i2c_error", panel->bus_problem);
	json_writer_add_word(out, "mqtt", mqtt_states[mqtt->state]);
	json_writer_add_text(out, "mqtt_error", mqtt->reason.text);
	json_writer_add_json(out, "revisions",
			     revisions_to_json(persistence_revisions(host->persistence)));
	json_writer_add_text(out, "storage_error", persistence_error(host->persistence));
	add_control(out, panel);
	add_sensors(out, &panel->control.sensors);
	add_usage(out, &config->profile.ratings, usage_status(host->usage));
	add_inputs(out, config, panel);
	json_writer_close(out);
}

json_t *event_to_json(const struct panel_event *event)
{
	return json_pack("{s:s,s:s,s:s}", "event", event_kinds[event->kind], "code", event->code,
			 "message", event->message);
}

static json_t *upcoming_changes(const struct schedule *schedule, const struct policy_config *policy,
				int64_t time_s)
{
	const int64_t until_s = time_s + SCHEDULE_HORIZON_S;
	json_t *changes = json_array();

	while (json_array_size(changes) < UPCOMING_CHANGES &&
	       (time_s = schedule_next_change(schedule, &policy->location, CHANGE_ANY, time_s,
					      until_s)) != NEVER) {
		const struct verdict verdict = schedule_at(schedule, &policy->location, time_s);
		const char *power = setting_value_name(
			SETTING_POWER, (int32_t)(verdict.on ? POWER_ON : policy->outside));

		json_array_append_new(
			changes, json_pack("{s:o,s:s,s:o}", "time", time_to_json(time_s), "power",
					   power, "brightness",
					   verdict.brightness ? json_integer(verdict.brightness)
							      : json_null()));
	}
	return changes;
}

json_t *schedule_report(const struct panel *panel, int64_t time_s)
{
	struct panel_status status;

	panel_describe(panel, &status);

	const struct control_status *control = &status.control;
	return json_pack(
		"{s:o,s:s,s:s,s:o}", "schedule", schedule_to_json(control->schedule), "source",
		control->schedule_is_stored ? "stored" : "config", "state",
		schedule_states[control->schedule_state], "upcoming",
		control->clock_set && control->schedule_state != SCHEDULE_STATE_NO_LOCATION
			? upcoming_changes(control->schedule, &panel_config(panel)->policy, time_s)
			: json_array());
}
