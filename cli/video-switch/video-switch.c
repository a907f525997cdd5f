#include "cli/video-switch/video-switch.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "cli/output.h"
#include "cli/process.h"
#include "cli/rpc-client.h"
#include "cli/video-switch/xrandr.h"
#include "lib/base/clock.h"
#include "lib/base/text.h"

/* Shorter than the daemon's default, so that the daemon is told why a switch failed. */
#define DEFAULT_TIMEOUT_S 8
#define MAX_TIMEOUT_S 60
#define RECONNECT_MS 250

struct request {
	bool pending;
	json_int_t id;
	bool on;
};

struct switcher {
	struct rpc_client *client;
	const char *on_command, *off_command;
	struct xrandr *xrandr; /* NULL if there are commands */
	int64_t timeout_us;
	struct request newest;
	bool has_attached;
	struct error reported; /* why it is not attached; each reason is printed once */
};

static int on_notification(void *data, const char *method, json_t *params, struct error *error)
{
	struct switcher *switcher = data;
	const json_t *id = json_object_get(params, "id");
	const json_t *on = json_object_get(params, "on");

	if (strcmp(method, "video.switch") != 0)
		return 0;
	if (!json_is_integer(id) || !json_is_boolean(on))
		return error_set(error, -EPROTO,
				 "video.switch lacks \"id\" or \"on\"; is this paneld's socket?");
	switcher->newest = (struct request){ true, json_integer_value(id), json_is_true(on) };
	return 0;
}

/* Adds "was_on" to the answer if the state before is known. */
static int switch_video(struct switcher *switcher, bool on, json_t *answer, struct error *error)
{
	const int64_t deadline_us = clock_now() + switcher->timeout_us;

	if (switcher->xrandr) {
		const int changed = xrandr_switch(switcher->xrandr, on, deadline_us, error);

		if (changed >= 0)
			json_object_set_new(answer, "was_on", json_boolean(changed ? !on : on));
		return MIN(changed, 0);
	}

	const char *const argv[] = { "/bin/sh", "-c",
				     on ? switcher->on_command : switcher->off_command, NULL };
	const char *name = on ? "the --on command" : "the --off command";

	return process_run(&(struct process){ name, argv, deadline_us, NULL, 0 }, error);
}

static int answer_request(struct switcher *switcher, struct error *error)
{
	const struct request request = switcher->newest;
	json_t *answer = json_pack("{s:I}", "id", request.id);
	json_t *status = NULL;
	struct error failure;

	switcher->newest.pending = false;
	if (switch_video(switcher, request.on, answer, &failure) < 0) {
		json_object_set_new(answer, "error", json_string(failure.text));
		output_error(&failure);
	} else {
		output_line("video %s", request.on ? "on" : "off");
	}

	const int r = rpc_client_call(switcher->client, "video.confirm", answer, &status, error);

	json_decref(answer);
	json_decref(status);
	/* A log that cannot be written is no reason to stop switching. */
	output_flush(&failure);
	return r;
}

/* A signal ends panelctl only after the switch, so that no command is left without a time limit. */
static int answer_uninterrupted(struct switcher *switcher, struct error *error)
{
	sigset_t ending;

	sigemptyset(&ending);
	sigaddset(&ending, SIGHUP);
	sigaddset(&ending, SIGINT);
	sigaddset(&ending, SIGTERM);
	sigprocmask(SIG_BLOCK, &ending, NULL);

	const int r = answer_request(switcher, error);

	sigprocmask(SIG_UNBLOCK, &ending, NULL);
	return r;
}

/* Serves one connection, and returns why it ended. */
static int serve(struct switcher *switcher, struct error *error)
{
	json_t *status = NULL;

	switcher->newest.pending = false;

	int r = rpc_client_call(switcher->client, "video.attach", NULL, &status, error);
	if (r < 0)
		return r;
	json_decref(status);
	switcher->has_attached = true;
	switcher->reported.text[0] = '\0';
	output_line("attached to paneld");

	/* It reads all that has arrived before it switches, so the newest request wins. */
	while (r >= 0) {
		r = rpc_client_receive(switcher->client, !switcher->newest.pending, error);
		if (r == 0 && switcher->newest.pending)
			r = answer_uninterrupted(switcher, error);
	}
	return r;
}

/*
 * A refusal ends when the config is reloaded or the other client exits. A socket that is being made
 * again denies access for a moment. Trying again cannot start a paneld that was stopped on purpose,
 * because its socket unit stops with it.
 */
static bool is_temporary(const struct switcher *switcher, int code)
{
	return code == -ENOTCONN || code == -EREMOTE || (code == -EACCES && switcher->has_attached);
}

static int serve_and_reconnect(struct switcher *switcher, struct error *error)
{
	for (;;) {
		const int r = serve(switcher, error);

		if (!is_temporary(switcher, r))
			return r;
		rpc_client_disconnect(switcher->client);
		if (strcmp(error->text, switcher->reported.text) != 0) {
			switcher->reported = *error;
			error_prefix(error, r, "waiting to attach");
			output_error(error);
		}
		poll(NULL, 0, RECONNECT_MS);
	}
}

static int read_options(struct switcher *switcher, const char *const *options, struct error *error)
{
	const char *timeout = options[OPTION_TIMEOUT];
	const char *display = getenv("DISPLAY");
	double seconds = DEFAULT_TIMEOUT_S;

	if (timeout &&
	    (!text_to_number(timeout, &seconds, NULL) || seconds <= 0 || seconds > MAX_TIMEOUT_S))
		return error_set(error, -EINVAL,
				 "--timeout takes seconds, above 0 and up to %d, not \"%s\"",
				 MAX_TIMEOUT_S, timeout);
	switcher->timeout_us = (int64_t)(seconds * SECOND);
	switcher->on_command = options[OPTION_ON];
	switcher->off_command = options[OPTION_OFF];
	if (!switcher->on_command != !switcher->off_command)
		return error_set(error, -EINVAL, "give both --on and --off, or neither for xrandr");
	if (switcher->on_command && options[OPTION_OUTPUT])
		return error_set(error, -EINVAL,
				 "--output is only for xrandr; remove it, or --on and --off");
	if (switcher->on_command)
		return 0;
	if (!display || !*display)
		return error_set(
			error, -ENXIO,
			"xrandr needs DISPLAY, which is not set; start video-switch in the "
			"X session, or give --on and --off");
	switcher->xrandr = xrandr_new(options[OPTION_OUTPUT]);
	return switcher->xrandr ? 0 : error_set(error, -ENOMEM, "out of memory");
}

/* A closed output must not end it. Unlike an ignored signal, the mask is reset for each command. */
static void block_broken_pipe(void)
{
	sigset_t broken_pipe;

	sigemptyset(&broken_pipe);
	sigaddset(&broken_pipe, SIGPIPE);
	sigprocmask(SIG_BLOCK, &broken_pipe, NULL);
}

int command_video_switch(const struct invocation *invocation, struct rpc_client *client,
			 struct error *error)
{
	struct switcher switcher = { .client = client };

	int r = read_options(&switcher, invocation->options, error);
	if (r < 0)
		return r;
	block_broken_pipe();
	rpc_client_set_handler(client, on_notification, &switcher);
	r = serve_and_reconnect(&switcher, error);
	rpc_client_set_handler(client, NULL, NULL);
	xrandr_free(switcher.xrandr);
	return r;
}
