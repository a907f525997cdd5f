/* One connection's JSON-RPC texts, a line each, against the real methods and a real panel. */
#include <errno.h>

#include "daemon/loop/job.h"
#include "daemon/rpc/exchange.h"
#include "tests/fuzz/support/support.h"

#define MAX_LINES 16U
#define LINE_GAP_US (700 * MILLISECOND)
#define WALL_US (INT64_C(1806019200) * SECOND)

struct host {
	struct origin origin;
	struct api_host parts;
	struct api *api;
	int64_t now_us;
	bool reloading;
	unsigned waiting, replies;
	json_int_t last_code; /* of the last reply, if it was a lone error */
};

/* The linker puts these in the place of the clocks, so that an input always runs the same way. */
int64_t fake_now(void) __asm__("__wrap_clock_now");
int64_t fake_wall(void) __asm__("__wrap_clock_wall");

/* With no threads, each transfer fails at once. */
int fake_job_start(struct job *job) __asm__("__wrap_job_start");

static struct host host;

int fake_job_start(struct job *job)
{
	return -EAGAIN;
}

int64_t fake_now(void)
{
	return host.now_us;
}

int64_t fake_wall(void)
{
	return WALL_US + host.now_us;
}

static void on_ran(void *data)
{
	api_refresh(host.api);
}

static void read_clock(void *data)
{
	panel_set_time(host.parts.panel, fake_wall() / SECOND);
}

static void request_reload(void *data)
{
	host.reloading = true;
}

static void on_event(void *data, const struct panel_event *event)
{
	api_publish_event(host.api, event);
}

static void ignore_record(void *data, const struct output_record *record)
{
}

/* Hardware that never fails and takes no time. */
static int perfect_read(struct hw *hw, unsigned signal, uint32_t *value)
{
	const struct signal *line = &api_config(host.api)->profile.signals[signal];

	*value = profile_kind_is_input(line->kind) && line->level;
	return 0;
}

static int perfect_write(struct hw *hw, unsigned signal, uint32_t value)
{
	return 0;
}

static int perfect_inject(struct hw *hw, unsigned signal, int level)
{
	const struct signal *input = &api_config(host.api)->profile.signals[signal];

	if (profile_kind_is_input(input->kind))
		panel_input(host.parts.panel, signal, level < 0 ? input->level : level, fake_now());
	return 0;
}

static void perfect_describe(struct hw *hw, struct settings *settings)
{
}

static void perfect_close(struct hw *hw)
{
}

static int perfect_open(const struct hw_setup *setup, struct hw **hw, struct error *error)
{
	static const struct hw_ops ops = { .read = perfect_read,
					   .write = perfect_write,
					   .inject = perfect_inject,
					   .describe = perfect_describe,
					   .close = perfect_close };
	static struct hw perfect = { .ops = &ops };

	*hw = &perfect;
	return 0;
}

static void on_broadcast(void *data, const char *text)
{
	json_decref(require_json(text, strlen(text)));
}

/* Returns the error's code, or 0. */
static json_int_t require_answer(const json_t *answer)
{
	const json_t *error = json_object_get(answer, "error");
	const json_int_t code = json_integer_value(json_object_get(error, "code"));

	REQUIRE(json_object_size(answer) == 3);
	REQUIRE(json_object_get(answer, "jsonrpc") && json_object_get(answer, "id"));
	REQUIRE(error || json_object_get(answer, "result"));
	REQUIRE(!error || (code < 0 && code != RPC_INTERNAL_ERROR &&
			   json_string_length(json_object_get(error, "message")) > 0));
	return code;
}

static void on_reply(struct origin *origin, struct buffer *reply)
{
	json_t *value = reply ? require_json(reply->data, reply->length) : NULL;

	host.replies++;
	host.last_code = json_is_object(value) ? require_answer(value) : 0;
	REQUIRE(!json_is_array(value) || json_array_size(value) > 0);
	for (size_t i = 0; i < json_array_size(value); i++)
		require_answer(json_array_get(value, i));
	json_decref(value);
}

static void start(sd_event *loop, const struct config *config, bool read_only)
{
	const struct event_sink sink = { on_event, NULL };
	struct api_host *parts = &host.parts;
	struct error error;

	host = (struct host){
		.origin = { .reply = on_reply,
			    .can_subscribe = !read_only,
			    .read_only = read_only,
			    .waiting = &host.waiting },
		.parts = { .panel = panel_new(config, sink),
			   .usage = usage_new(config),
			   .simulated = true,
			   .read_clock = read_clock,
			   .request_reload = request_reload },
		.now_us = HOUR,
	};
	REQUIRE(driver_new(&(struct driver_setup){ loop, parts->panel, sink, ignore_record, on_ran,
						   NULL },
			   &parts->driver) == 0);
	REQUIRE(persistence_new(&(struct persistence_setup){ .dir = NULL }, &parts->persistence) ==
		0);
	host.api = api_new(parts);
	REQUIRE(driver_open(parts->driver, perfect_open, &(struct predecessor){ .record = NULL },
			    &error) == 0);
	api_reconfigured(host.api);
	read_clock(NULL);
	api_run_panel(host.api);
}

static void stop(void)
{
	api_free(host.api);
	persistence_free(host.parts.persistence);
	driver_free(host.parts.driver);
	usage_free(host.parts.usage);
	panel_free(host.parts.panel);
}

static struct control_state stored(void)
{
	struct panel_progress progress;
	struct panel_state state;

	panel_save(host.parts.panel, &state, &progress);
	return state.control;
}

/* The other errors may end a wait, and so follow a change. */
static bool is_refusal(json_int_t code)
{
	return code < RPC_INTERNAL_ERROR || code == RPC_INVALID_PARAMS || code == RPC_NO_METHOD ||
	       code == RPC_INVALID_REQUEST || code == RPC_NOT_SUPPORTED ||
	       code == RPC_NOT_PERMITTED;
}

static void send_line(const uint8_t *line, size_t length)
{
	const struct control_state before = stored();

	host.last_code = 0;
	exchange_start(host.api, &host.origin, (const char *)line, length);
	if (host.origin.read_only || is_refusal(host.last_code)) {
		const struct control_state after = stored();

		REQUIRE(!settings_differing(&before.settings, &after.settings));
		REQUIRE(before.power.claim.holds == after.power.claim.holds &&
			before.brightness.claim.holds == after.brightness.claim.holds &&
			before.schedule_changes == after.schedule_changes);
	}
	if (host.reloading)
		api_reloaded(host.api, 0, &(struct error){ "" });
	host.reloading = false;
	host.now_us += LINE_GAP_US;
	api_run_panel(host.api);
}

/* The leaps pass over a stagger and a fade, whose many steps would only cost time. */
static void finish(void)
{
	for (unsigned i = 0; i < 200 && host.waiting; i++) {
		host.now_us += TRANSITION_MAX_US;
		api_run_panel(host.api);
	}
	REQUIRE(host.waiting == 0 && !api_waits(host.api)->first);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct listener listener = { .changed = on_broadcast, .event = on_broadcast };
	static sd_event *loop;
	unsigned lines = 0;

	REQUIRE(loop || sd_event_new(&loop) >= 0);
	start(loop, &module_get(size)->config, size % 17 == 0);
	api_listen(host.api, &listener);
	for (size_t at = 0; at < size && lines < MAX_LINES; lines++) {
		const uint8_t *end = memchr(data + at, '\n', size - at);
		const size_t length = end ? (size_t)(end - data) - at : size - at;

		send_line(data + at, length);
		at += length + 1;
	}
	finish();
	REQUIRE(host.replies == lines);
	stop();
	return 0;
}
