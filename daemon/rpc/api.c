#include "daemon/rpc/api.h"

#include <errno.h>
#include <string.h>

#include "daemon/loop/loop.h"
#include "daemon/rpc/call.h"
#include "daemon/rpc/describe.h"

void api_release(struct api *api)
{
	buffer_release(&api->status);
	buffer_release(&api->info);
}

void api_listen(struct api *api, struct listener *listener)
{
	listener->next = api->listeners;
	api->listeners = listener;
}

void api_unlisten(struct api *api, const struct listener *listener)
{
	for (struct listener **link = &api->listeners; *link; link = &(*link)->next) {
		if (*link == listener) {
			*link = listener->next;
			return;
		}
	}
}

/* Takes the fresh text. Returns whether it differs from before. */
static bool replace(struct buffer *text, struct buffer *fresh)
{
	if (fresh->failed || (text->data && strcmp(text->data, fresh->data) == 0)) {
		buffer_release(fresh);
		return false;
	}
	buffer_release(text);
	*text = *fresh;
	return true;
}

/* The same from a value, which it takes. */
static bool update(struct buffer *text, json_t *value)
{
	struct buffer fresh = { 0 };

	buffer_add_json(&fresh, value);
	json_decref(value);
	return replace(text, &fresh);
}

void api_reconfigured(struct api *api)
{
	update(&api->info, describe_info(api));
}

static const char *video_rule(const struct profile *profile)
{
	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].from & BIT(EVENT_VIDEO))
			return profile->rules[i].label;
	return "the sequence";
}

static int refuse_stopping(struct error *error)
{
	return error_set(error, -EACCES,
			 "paneld is stopping; send the command again when it is back");
}

static int judge_wait(const struct api *api, const struct call *call, struct error *error)
{
	const struct panel *panel = api->panel;
	const setting_set replaced =
		settings_differing(&call->awaited.settings, &panel->settings) & call->awaited.given;

	if (replaced)
		return error_set(error, -ECANCELED,
				 "a later command or the schedule changed %s before this one had "
				 "settled; send it again if it should hold",
				 setting_table[__builtin_ctzll(replaced)].key);
	if (api->stopping)
		return refuse_stopping(error);
	if (call->awaits != AWAIT_SETTLED)
		return CALL_PENDING;
	if (heat_is_tripped(&api->policy->sensors.heat) &&
	    panel->settings.values[SETTING_POWER] != POWER_OFF)
		return error_set(error, -EPERM,
				 "the rule of the module's temperature limit keeps the panel off; "
				 "it follows this command once it has cooled");
	if (panel->video.overdue)
		return error_set(error, -EPERM,
				 "the rule of video before light (%s) keeps the backlight off "
				 "until the video is valid: %s",
				 video_rule(&panel->config->profile), panel->video.problem.text);
	if (panel->stalled)
		return call->awaited.given & ~BIT(SETTING_BRIGHTNESS)
			       ? error_set(error, -EIO, "%s", panel->registers.problem.text)
			       : 0;
	/* Each may last an hour, and only a command for power is waiting for its end. */
	if ((panel->staggered || panel->fault.stage == FAULT_WAITING ||
	     (panel->awaits_video && panel->video.valid)) &&
	    !(call->awaited.given & BIT(SETTING_POWER)))
		return 0;
	if (panel->fault.stage != FAULT_LATCHED)
		return panel->settled ? 0 : CALL_PENDING;
	if (panel->history.high && !panel_is_down(panel))
		return CALL_PENDING;
	if (panel->history.high)
		return error_set(error, -EIO, "%s", panel->fault.message.text);
	if (call->awaited.given & BIT(SETTING_POWER) &&
	    panel->settings.values[SETTING_POWER] != POWER_OFF)
		return panel_refuse_latched(panel, error);
	return 0;
}

void api_refresh(struct api *api)
{
	struct buffer status = { 0 };

	describe_status(api, &status);
	if (replace(&api->status, &status))
		for (const struct listener *listener = api->listeners; listener;
		     listener = listener->next)
			listener->changed(listener->data, api->status.data);

	for (struct call *call = api->waiting, *next = NULL; call; call = next) {
		struct error error;
		const int r = judge_wait(api, call, &error);

		next = call->next;
		if (r != CALL_PENDING)
			call_resume(call, r, api->status.data, &error);
	}
}

static void resume_all(struct api *api, enum await awaits, int code, const struct error *error)
{
	for (struct call *call = api->waiting, *next = NULL; call; call = next) {
		next = call->next;
		if (call->awaits == awaits)
			call_resume(call, code, api->status.data, error);
	}
}

void api_reloaded(struct api *api, int code, const struct error *error)
{
	resume_all(api, AWAIT_RELOAD, code < 0 ? -EINVAL : 0, error);
}

/* An inverter's fault that is about to latch is answered as the latch, once the panel is down. */
static bool fault_ends_wait(const struct panel *panel, const struct call *call)
{
	return panel->fault.cause == CAUSE_HARDWARE ||
	       (call->awaited.given & BIT(SETTING_POWER) &&
		call->awaited.settings.values[SETTING_POWER] == POWER_ON &&
		!fault_is_final(&panel->fault, &panel->config->fault));
}

void api_publish_event(struct api *api, const struct panel_event *event)
{
	struct buffer text = { 0 };
	struct error error;

	if (update(&text, describe_event(event)))
		for (const struct listener *listener = api->listeners; listener;
		     listener = listener->next)
			listener->event(listener->data, text.data);
	buffer_release(&text);

	if (event->kind != PANEL_EVENT_FAULT)
		return;
	error_set(&error, 0, "%s", event->message);
	for (struct call *call = api->waiting, *next = NULL; call; call = next) {
		next = call->next;
		if (call->awaits == AWAIT_SETTLED && fault_ends_wait(api->panel, call))
			call_resume(call, -EIO, api->status.data, &error);
	}
}

int api_apply(struct api *api, const struct change *change, struct error *error)
{
	if (api->stopping)
		return refuse_stopping(error);

	const int r = panel_set(api->panel, change, clock_now(), error);
	if (r == 0)
		policy_note_command(api->policy, api->panel->config, change, clock_wall() / SECOND);
	return r;
}

int api_command(struct api *api, const struct change *change, struct error *error)
{
	const int r = api_apply(api, change, error);

	if (r == 0)
		api->host.reconcile(api->host_data);
	return r;
}

const struct config *api_config(const struct api *api)
{
	return api->panel->config;
}

const char *api_status(const struct api *api)
{
	return api->status.data;
}

const char *api_info(const struct api *api)
{
	return api->info.data;
}

void api_set_mqtt_state(struct api *api, enum mqtt_state state, const char *reason)
{
	api->mqtt = state;
	error_set(&api->mqtt_error, 0, "%s", reason);
	api_refresh(api);
}
