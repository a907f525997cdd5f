#include "daemon/rpc/methods.h"

#include <errno.h>
#include <string.h>

#include "daemon/functions/functions.h"
#include "daemon/rpc/status-json.h"
#include "daemon/rpc/trace-json.h"
#include "daemon/rpc/video-methods.h"
#include "lib/base/clock.h"
#include "lib/base/text.h"
#include "protocol/openrpc.h"
#include "protocol/schedule-json.h"
#include "protocol/settings-json.h"
#include "protocol/video-json.h"

static const struct api_host *host_of(const struct call *call)
{
	return api_host(call->api);
}

int method_refuse_read_only(struct error *error)
{
	return error_set(error, -EACCES,
			 "MQTT is read-only for this panel; use its socket, or remove read_only "
			 "from its config");
}

static int use_scratch(struct call *call, struct error *error)
{
	call->result = call->scratch.data;
	return call->scratch.failed ? error_set(error, -ENOMEM, "out of memory") : 0;
}

/* Takes the value. */
static int use_json(struct call *call, json_t *value, struct error *error)
{
	buffer_add_json(&call->scratch, value);
	json_decref(value);
	return use_scratch(call, error);
}

static int method_status(struct call *call, struct error *error)
{
	return 0;
}

static int method_info(struct call *call, struct error *error)
{
	call->result = api_info(call->api);
	return 0;
}

static int method_discover(struct call *call, struct error *error)
{
	call->result = openrpc_document;
	return 0;
}

static int method_set(struct call *call, struct error *error)
{
	struct command command;
	int r = command_from_json(&command, call->params, error);

	if (r == 0)
		r = api_apply(call->api, &command.change, error);
	if (r < 0)
		return r;
	if (command.wait) {
		call->wait = (struct wait){ .kind = WAIT_SETTLED, .change = command.change };
		return CALL_PENDING;
	}
	api_run_panel(call->api);
	return 0;
}

static int method_subscribe(struct call *call, struct error *error)
{
	if (!call->origin->can_subscribe)
		return error_set(
			error, -EACCES,
			"over MQTT, subscribe to the topics \"state\" and \"event\" instead");
	call->origin->subscribed = true;
	return 0;
}

/* Sent to many panels, it has the config's stagger unless it brings its own. */
static int method_clear_fault(struct call *call, struct error *error)
{
	const json_t *stagger = json_object_get(call->params, "stagger");
	struct command command = { .change.stagger_us = call->origin->to_many
								? api_config(call->api)->stagger_us
								: 0 };
	const int r = stagger ? command_add_json(&command, "stagger", stagger, error) : 0;

	if (r < 0)
		return r;
	panel_clear_fault(host_of(call)->panel, command.change.stagger_us);
	persistence_clear_loss(host_of(call)->persistence);
	api_run_panel(call->api);
	return 0;
}

static int method_auto_blank(struct call *call, struct error *error)
{
	const int r = panel_auto_blank(host_of(call)->panel, error);

	api_run_panel(call->api);
	return r;
}

static int method_video_check(struct call *call, struct error *error)
{
	const struct config *config = api_config(call->api);
	const json_t *modeline = json_object_get(call->params, "modeline");
	const json_t *rate = json_object_get(call->params, "frame_rate");
	const json_t *stereo = json_object_get(call->params, "stereo");
	struct change change = { .given = 0 };
	struct panel_status status;
	json_t *report = NULL;

	if (modeline ? rate || !json_is_string(modeline) : !json_is_number(rate))
		return error_set(error, -EINVAL,
				 "give either \"modeline\", a string to check, or \"frame_rate\", "
				 "a number to get a mode for");
	panel_describe(host_of(call)->panel, &status);
	functions_effective_settings(config, status.control.settings, &change.settings);

	int r = stereo ? change_add_json(&change, SETTING_STEREO, stereo, error) : 0;
	if (r == 0)
		r = video_report(&config->profile, json_string_value(modeline),
				 json_number_value(rate), change.settings.values[SETTING_STEREO],
				 &report, error);
	return r < 0 ? r : use_json(call, report, error);
}

static int method_resume(struct call *call, struct error *error)
{
	panel_resume(host_of(call)->panel);
	api_run_panel(call->api);
	return 0;
}

static int method_reset_lamp(struct call *call, struct error *error)
{
	api_run_panel(call->api);
	usage_reset_lamp(host_of(call)->usage);
	api_run_panel(call->api);
	return 0;
}

static int method_schedule_get(struct call *call, struct error *error)
{
	return use_json(call, schedule_report(host_of(call)->panel, clock_wall() / SECOND), error);
}

static int method_schedule_set(struct call *call, struct error *error)
{
	const json_t *lines = json_object_get(call->params, "schedule");
	struct schedule schedule = { .count = 0 };
	int r = json_is_null(lines) ? 0 : schedule_from_json(&schedule, lines, error);

	if (r == 0)
		r = schedule_check_location(&schedule, &api_config(call->api)->policy.location,
					    error);
	if (r < 0)
		return r;
	panel_set_schedule(host_of(call)->panel, json_is_null(lines) ? NULL : &schedule);
	host_of(call)->read_clock(host_of(call)->data);
	api_run_panel(call->api);
	return method_schedule_get(call, error);
}

static int method_reload(struct call *call, struct error *error)
{
	call->wait.kind = WAIT_RELOAD;
	host_of(call)->request_reload(host_of(call)->data);
	return CALL_PENDING;
}

static int method_trace(struct call *call, struct error *error)
{
	trace_to_json(driver_trace(host_of(call)->driver), &call->scratch);
	return use_scratch(call, error);
}

static int require_simulator(const struct call *call, struct error *error)
{
	if (host_of(call)->simulated)
		return 0;
	return error_set(error, -ENOTSUP,
			 "this is real hardware; the sim methods need paneld --simulate");
}

static int find_input(const struct config *config, const char *name, struct error *error)
{
	const struct profile *profile = &config->profile;
	const signal_set inputs =
		(profile_inputs(profile) | profile_signals(profile, SIGNAL_BUS) |
		 config_wires(config, WIRE_BACKLIGHT) | config_wires(config, WIRE_CONNECTOR)) &
		config->wiring.wired;
	const int signal = name ? profile_find_signal(profile, name) : -ENOENT;
	char known[128] = "";

	if (signal >= 0 && inputs & BIT(signal))
		return signal;
	FOR_EACH_BIT(input, inputs)
		text_list(known, sizeof(known), profile->signals[input].name);
	return error_set(
		error, signal >= 0 && profile_inputs(profile) & BIT(signal) ? -ENOTSUP : -EINVAL,
		"\"signal\" must name a wired input; this panel has %s", known[0] ? known : "none");
}

static int method_inject(struct call *call, struct error *error)
{
	const json_t *value = json_object_get(call->params, "value");
	const json_int_t level = json_is_null(value)   ? -1
				 : json_is_true(value) ? 1
						       : json_integer_value(value);
	int r = require_simulator(call, error);

	if (r == 0)
		r = find_input(api_config(call->api),
			       json_string_value(json_object_get(call->params, "signal")), error);
	if (r < 0)
		return r;
	if (!json_is_null(value) && !json_is_boolean(value) &&
	    !(json_is_integer(value) && (level == 0 || level == 1)))
		return error_set(
			error, -EINVAL,
			"\"value\" must be 0, 1, or null to give the input back to the model");
	driver_inject(host_of(call)->driver, (unsigned)r, (int)level);
	return 0;
}

static int method_sim_status(struct call *call, struct error *error)
{
	const int r = require_simulator(call, error);
	struct settings module;

	if (r < 0)
		return r;
	settings_init(&module);

	const json_int_t violations = driver_describe_simulation(host_of(call)->driver, &module);
	json_t *settings = json_object();

	settings_to_json(&module,
			 settings_offered(api_config(call->api)) & ~BIT(SETTING_POWER) &
				 ~BIT(SETTING_BRIGHTNESS),
			 settings);
	return use_json(call, json_pack("{s:I,s:o}", "complaints", violations, "module", settings),
			error);
}

#define PARAMS(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define NO_PARAMS ((const char *const[]){ NULL })

static const struct method {
	const char *name;
	int (*run)(struct call *call, struct error *error);
	const char *const *params; /* NULL: the method checks their names itself */
	enum {
		READS,
		CHANGES
	} effect;
} methods[] = {
	{ "panel.status", method_status, NO_PARAMS, READS },
	{ "panel.set", method_set, NULL, CHANGES },
	{ "panel.info", method_info, NO_PARAMS, READS },
	{ "panel.subscribe", method_subscribe, NO_PARAMS, READS },
	{ "panel.clear_fault", method_clear_fault, PARAMS("stagger"), CHANGES },
	{ "panel.trace", method_trace, NO_PARAMS, READS },
	{ "panel.reload", method_reload, NO_PARAMS, CHANGES },
	{ "panel.auto_blank", method_auto_blank, NO_PARAMS, CHANGES },
	{ "panel.resume", method_resume, NO_PARAMS, CHANGES },
	{ "panel.reset_lamp", method_reset_lamp, NO_PARAMS, CHANGES },
	{ "schedule.get", method_schedule_get, NO_PARAMS, READS },
	{ "schedule.set", method_schedule_set, PARAMS("schedule"), CHANGES },
	{ "video.check", method_video_check, PARAMS("modeline", "frame_rate", "stereo"), READS },
	{ "video.attach", method_video_attach, NO_PARAMS, CHANGES },
	{ "video.confirm", method_video_confirm, PARAMS("id", "error", "was_on"), CHANGES },
	{ "sim.inject", method_inject, PARAMS("signal", "value"), CHANGES },
	{ "sim.status", method_sim_status, NO_PARAMS, READS },
	{ "rpc.discover", method_discover, NO_PARAMS, READS },
};

static int check_params(const struct method *method, json_t *params, struct error *error)
{
	const char *key = NULL;
	json_t *value = NULL;

	if (json_array_size(params) > 0)
		return error_set(error, -EINVAL,
				 "parameters go by name; send \"params\" as an object");
	json_object_foreach(params, key, value) {
		const char *const *name = method->params;
		char known[128] = "";

		for (; name && *name && strcmp(*name, key) != 0; name++)
			text_list(known, sizeof(known), *name);
		if (name && !*name)
			return error_set(error, -EINVAL,
					 "%s has no parameter \"%.64s\"; it takes %s", method->name,
					 key, known[0] ? known : "none");
	}
	return 0;
}

static int unknown_method(const char *name, struct error *error)
{
	char known[384] = "";

	for (size_t i = 0; i < ARRAY_SIZE(methods); i++)
		text_list(known, sizeof(known), methods[i].name);
	return error_set(error, -ENOSYS, "there is no method \"%.64s\"; the methods are %s", name,
			 known);
}

int method_call(struct call *call, const char *method, struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(methods); i++) {
		if (strcmp(method, methods[i].name) != 0)
			continue;

		if (methods[i].effect == CHANGES && call->origin->read_only)
			return method_refuse_read_only(error);

		const int r = check_params(&methods[i], call->params, error);
		return r < 0 ? r : methods[i].run(call, error);
	}
	return unknown_method(method, error);
}
