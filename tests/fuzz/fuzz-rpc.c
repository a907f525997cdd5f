/* One connection's JSON-RPC texts, a line each, against the real methods and a real panel. */
#include "daemon/rpc/exchange.h"
#include "protocol/schedule-json.h"
#include "tests/fuzz/support/rig.h"
#include "tests/fuzz/support/support.h"

#define MAX_LINES 16U
#define LINE_GAP_US (700 * MILLISECOND)
#define WALL_US (INT64_C(1806019200) * SECOND)

struct host {
	struct origin origin;
	struct rig rig;
	struct policy policy;
	struct trace trace;
	struct api api;
	bool reloading;
	unsigned waiting, replies;
	json_int_t last_code; /* of the last reply, if it was a lone error */
};

/* The linker puts these in the place of the clocks, so that an input always runs the same way. */
int64_t fake_now(void) __asm__("__wrap_clock_now");
int64_t fake_wall(void) __asm__("__wrap_clock_wall");

static struct host host;

int64_t fake_now(void)
{
	return host.rig.now_us;
}

int64_t fake_wall(void)
{
	return WALL_US + host.rig.now_us;
}

static void reconcile(void *data)
{
	host.rig.panel.ceiling = policy_apply(&host.policy, &host.rig.panel, fake_now());
	rig_step(&host.rig);
	api_refresh(&host.api);
}

static void reschedule(void *data)
{
	policy_tick(&host.policy, host.rig.panel.config, fake_wall() / SECOND);
}

static void reload(void *data)
{
	host.reloading = true;
}

static void inject(void *data, unsigned signal, int level)
{
	const struct signal *input = &host.rig.panel.config->profile.signals[signal];

	if (profile_kind_is_input(input->kind))
		panel_input(&host.rig.panel, signal, level < 0 ? input->level : level, fake_now());
}

static uint32_t simulation(void *data, struct settings *module)
{
	*module = host.rig.panel.settings;
	return 0;
}

static void on_event(void *data, const struct panel_event *event)
{
	api_publish_event(&host.api, event);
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

static void on_reply(struct origin *origin, const struct buffer *reply)
{
	json_t *value = reply ? require_json(reply->data, reply->length) : NULL;

	host.replies++;
	host.last_code = json_is_object(value) ? require_answer(value) : 0;
	REQUIRE(!json_is_array(value) || json_array_size(value) > 0);
	for (size_t i = 0; i < json_array_size(value); i++)
		require_answer(json_array_get(value, i));
	json_decref(value);
}

static void start(const struct config *config, bool read_only)
{
	host = (struct host){
		.origin = { on_reply, !read_only, read_only, .waiting = &host.waiting },
		.policy.orders.brightness = setting_table[SETTING_BRIGHTNESS].initial,
		.api = { .panel = &host.rig.panel,
			 .policy = &host.policy,
			 .trace = &host.trace,
			 .host = { reconcile, reschedule, reload, inject, simulation } },
	};
	rig_init(&host.rig, config, on_event, NULL);
	api_reconfigured(&host.api);
	reschedule(NULL);
	reconcile(NULL);
}

/* The other errors may end a wait, and so follow a change. */
static bool is_refusal(json_int_t code)
{
	return code < RPC_INTERNAL_ERROR || code == RPC_INVALID_PARAMS || code == RPC_NO_METHOD ||
	       code == RPC_INVALID_REQUEST || code == RPC_LACKING || code == RPC_NOT_PERMITTED;
}

static void send_line(const uint8_t *line, size_t length)
{
	const struct settings before = host.rig.panel.settings;
	const unsigned revision = host.policy.revision;
	json_t *schedule = schedule_to_json(&host.policy.orders.schedule);

	host.last_code = 0;
	exchange_start(&host.api, &host.origin, (const char *)line, length);
	if (host.origin.read_only || is_refusal(host.last_code)) {
		json_t *after = schedule_to_json(&host.policy.orders.schedule);

		REQUIRE(!settings_differing(&before, &host.rig.panel.settings));
		REQUIRE(host.policy.revision == revision && json_equal(schedule, after));
		json_decref(after);
	}
	json_decref(schedule);
	if (host.reloading)
		api_reloaded(&host.api, 0, NULL);
	host.reloading = false;
	host.rig.now_us += LINE_GAP_US;
	reconcile(NULL);
}

/* The leaps pass over a stagger and a fade, whose many steps would only cost time. */
static void finish(void)
{
	for (unsigned i = 0; i < 200 && host.waiting; i++) {
		host.rig.now_us += TRANSITION_MAX_US;
		reconcile(NULL);
	}
	REQUIRE(host.waiting == 0 && host.api.waiting_count == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct listener listener = { .changed = on_broadcast, .event = on_broadcast };
	unsigned lines = 0;

	start(&module_get(size)->config, size % 17 == 0);
	api_listen(&host.api, &listener);
	for (size_t at = 0; at < size && lines < MAX_LINES; lines++) {
		const uint8_t *end = memchr(data + at, '\n', size - at);
		const size_t length = end ? (size_t)(end - data) - at : size - at;

		send_line(data + at, length);
		at += length + 1;
	}
	finish();
	REQUIRE(host.replies == lines);
	api_release(&host.api);
	return 0;
}
