/* panelctl watch: the status, then each change and event, until the daemon disconnects. */
#include <string.h>
#include <time.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"

struct watch {
	bool json;
	json_t *status; /* the one shown last, or NULL */
};

static void describe_now(char *buffer, size_t size)
{
	struct timespec now = { 0 };
	struct tm local = { 0 };

	clock_gettime(CLOCK_REALTIME, &now);
	localtime_r(&now.tv_sec, &local);
	buffer[0] = '\0';
	text_append(buffer, size, "%02d:%02d:%02d.%03d ", local.tm_hour, local.tm_min, local.tm_sec,
		    (int)(now.tv_nsec / 1000000));
}

static void watch_show_changes(struct watch *watch, const char *prefix, json_t *status)
{
	char line[OUTPUT_LINE_SIZE] = "";
	const char *key = NULL;
	json_t *value = NULL;

	json_object_foreach(status, key, value) {
		if (!json_equal(value, json_object_get(watch->status, key))) {
			text_append(line, sizeof(line), "%s%s=", *line ? "  " : "", key);
			value_append(line, sizeof(line), value);
		}
	}
	if (*line)
		output_line("%s%s", prefix, line);
	json_decref(watch->status);
	watch->status = json_incref(status);
}

static int watch_notify(void *data, const char *method, json_t *params, struct error *error)
{
	struct watch *watch = data;
	char now[32];

	describe_now(now, sizeof(now));
	if (watch->json)
		output_json(params);
	else if (strcmp(method, "panel.changed") == 0)
		watch_show_changes(watch, now, params);
	else if (strcmp(method, "panel.event") == 0)
		output_event(now, params);
	return output_flush(error);
}

int command_watch(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error)
{
	struct watch watch = { .json = invocation->options[OPTION_JSON] };
	json_t *status = NULL;

	rpc_client_set_handler(client, watch_notify, &watch);
	int result = rpc_client_call(client, "panel.subscribe", NULL, &status, error);
	if (result == 0)
		result = watch_notify(&watch, "panel.changed", status, error);
	if (result == 0)
		result = rpc_client_listen(client, error);
	rpc_client_set_handler(client, NULL, NULL);
	json_decref(status);
	json_decref(watch.status);
	return result;
}
