#include "daemon/rpc/video-methods.h"

#include <errno.h>

#include "lib/base/text.h"

int method_video_attach(struct call *call, struct error *error)
{
	const struct api_host *host = api_host(call->api);
	struct origin *origin = call->origin;

	if (!config_wires(api_config(call->api), WIRE_COMMAND))
		return error_set(error, -ENOTSUP,
				 "this panel's video is not switched by a command; write \"video = "
				 "command\" under [wiring]");
	if (!origin->ask_video)
		return error_set(error, -EACCES, "video.attach works only on the socket; use that");
	if (video_switch_attach(driver_video_switch(host->driver),
				(struct video_switch_client){ origin->ask_video, origin }) < 0)
		return error_set(error, -EACCES,
				 "another program switches the video already; stop that one first");
	panel_video_switch_attached(host->panel);
	api_run_panel(call->api);
	return 0;
}

int method_video_confirm(struct call *call, struct error *error)
{
	struct driver *driver = api_host(call->api)->driver;
	const json_t *id = json_object_get(call->params, "id");
	const json_t *failure = json_object_get(call->params, "error");
	const json_t *was_on = json_object_get(call->params, "was_on");
	struct error cause;

	if (!video_switch_is_attached(driver_video_switch(driver), call->origin))
		return error_set(error, -EACCES,
				 "this connection is not attached; call video.attach first");
	if (!json_is_integer(id) || json_integer_value(id) < 0 ||
	    json_integer_value(id) > UINT32_MAX || (failure && !json_is_string(failure)) ||
	    (was_on && !json_is_boolean(was_on)))
		return error_set(
			error, -EINVAL,
			"give \"id\" from the video.switch notification; \"error\" must be a "
			"string, and \"was_on\" true or false");
	error_set(&cause, 0, "%s", failure ? json_string_value(failure) : "");
	text_sanitize(cause.text);
	driver_confirm_video(driver, (uint32_t)json_integer_value(id), failure ? cause.text : NULL,
			     json_is_true(was_on));
	return 0;
}
