/* What changes: the status and events. */
#include <stdio.h>

#include "daemon/rpc/describe.h"
#include "daemon/rpc/members.h"
#include "lib/model/modeline.h"
#include "protocol/readings.h"
#include "protocol/settings-json.h"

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

static void describe_settings(const struct panel *panel, struct buffer *status)
{
	json_t *settings = json_object();
	const char *key = NULL;
	json_t *value = NULL;

	settings_to_json(&panel->settings, settings_offered(panel->config), settings);
	json_object_foreach(settings, key, value)
		members_add_json(status, key, json_incref(value));
	json_decref(settings);
}

static void describe_step(const struct panel *panel, struct buffer *status)
{
	char step[128] = "";

	const event_set events = panel->pending.kind != ACTION_REST ? panel->pending.events
				 : panel->awaits_video              ? BIT(EVENT_VIDEO)
								    : 0;

	if (panel->pending.kind == ACTION_REST && panel->awaits_video && panel->video.valid) {
		members_add_word(status, "step", "backoff");
		return;
	}
	profile_describe_events(&panel->config->profile, events & -events, step, sizeof(step));
	members_add_text(status, "step", !step[0] && panel->staggered ? "stagger" : step);
}

static json_t *describe_fault(const struct fault *fault)
{
	if (fault->stage != FAULT_LATCHED)
		return json_null();
	return json_pack("{s:s,s:s}", "code", fault_codes[fault->cause], "message",
			 fault->message.text);
}

/* These go last, so that a signal named like another member is left out. */
static void describe_links(const struct panel *panel, struct buffer *status)
{
	const struct config *config = panel->config;
	const struct profile *profile = &config->profile;

	FOR_EACH_BIT(pin, profile_inputs(profile) & ~profile_signals(profile, SIGNAL_FAULT) &
				  config->wiring.wired) {
		const struct signal *signal = &profile->signals[pin];
		const char *word = panel_bad_inputs(panel, signal->kind) & BIT(pin) ? "lost" : "ok";

		if (!members_has(status, signal->name))
			members_add_word(status, signal->name, panel->history.high ? word : "off");
	}
}

static void describe_video(const struct panel *panel, struct buffer *status)
{
	const struct config *config = panel->config;
	const struct video_validity *video = &panel->video;
	char mode[48] = "";

	if (video->has_mode)
		modeline_name(&video->mode, mode, sizeof(mode));
	members_add_word(status, "video",
			 !config_watches_video(config) ? "unknown"
			 : video->valid                ? "valid"
						       : "invalid");
	members_add_text(status, "video_mode", mode);
	members_add_text(status, "video_error", video->overdue ? video->problem.text : "");
}

static json_t *describe_unconfirmed(const struct api *api)
{
	json_t *names = json_array();

	FOR_EACH_BIT(signal, api->unconfirmed)
		json_array_append_new(
			names, json_string(api->panel->config->profile.signals[signal].name));
	return names;
}

void describe_status(const struct api *api, struct buffer *status)
{
	const struct panel *panel = api->panel;
	const bool on = panel->settings.values[SETTING_POWER] == POWER_ON &&
			panel->fault.stage != FAULT_LATCHED;

	members_add_word(status, "state", on ? "ON" : "OFF");
	describe_settings(panel, status);
	members_add_word(status, "phase", phase_names[panel_phase(panel)]);
	members_add_bool(status, "settled", panel->settled);
	describe_step(panel, status);
	members_add_word(status, "inverter", inverters[panel_inverter(panel)]);
	members_add_json(status, "fault", describe_fault(&panel->fault));
	members_add_integer(status, "retries", panel->fault.retries);
	members_add_integer(status, "missed_deadlines", panel->missed_deadlines);
	members_add_json(status, "unconfirmed", describe_unconfirmed(api));
	describe_video(panel, status);
	members_add_text(status, "i2c_error", panel->registers.problem.text);
	members_add_word(status, "mqtt", mqtt_states[api->mqtt]);
	members_add_text(status, "mqtt_error", api->mqtt_error.text);
	members_add_text(status, "storage_error",
			 api->storage_error.text[0] ? api->storage_error.text
						    : api->storage_loss.text);
	describe_policy(api, status);
	describe_links(panel, status);
	members_close(status);
}

json_t *describe_event(const struct panel_event *event)
{
	return json_pack("{s:s,s:s,s:s}", "event", event_kinds[event->kind], "code", event->code,
			 "message", event->message);
}
