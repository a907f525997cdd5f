/* The commands that call panel.set. The daemon checks the values. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"
#include "lib/model/settings.h"

#define STEP_SIZE 128

/* data is the line shown last, of STEP_SIZE. */
static int show_step(void *data, const char *method, json_t *params, struct error *error)
{
	char *shown = data;
	char line[STEP_SIZE] = "";

	if (strcmp(method, "panel.event") == 0)
		output_event("", params);
	if (*value_text(params, "step"))
		text_append(line, sizeof(line), "%s: %s", value_text(params, "phase"),
			    value_text(params, "step"));
	if (*line && strcmp(line, shown) != 0) {
		output_line("%s", line);
		text_copy(shown, STEP_SIZE, line);
	}
	return output_flush(error);
}

static int set_showing_steps(struct rpc_client *client, json_t *params, json_t **status,
			     struct error *error)
{
	char shown[STEP_SIZE] = "";
	json_t *before = NULL;

	int result = rpc_client_call(client, "panel.subscribe", NULL, &before, error);
	if (result < 0)
		return result;
	json_decref(before);

	rpc_client_set_handler(client, show_step, shown);
	result = rpc_client_call(client, "panel.set", params, status, error);
	rpc_client_set_handler(client, NULL, NULL);
	return result;
}

/* The settings that were asked for, as the daemon accepted them, and the phase. */
static void show_outcome(const json_t *params, json_t *status)
{
	char line[OUTPUT_LINE_SIZE] = "";
	const char *key = NULL;
	json_t *value = NULL;

	json_object_foreach(status, key, value) {
		if (json_object_get(params, key)) {
			text_append(line, sizeof(line), "%s=", key);
			value_append(line, sizeof(line), value);
			text_append(line, sizeof(line), " ");
		}
	}
	output_line("%sphase=%s", line, value_text(status, "phase"));
}

/* Takes over the value, which is NULL if it could not be made. */
static int params_add(json_t *params, const char *key, json_t *value, struct error *error)
{
	if (json_object_get(params, key)) {
		json_decref(value);
		return error_set(error, -EINVAL, "%s is given twice; give it once", key);
	}
	if (json_object_set_new(params, key, value) < 0)
		return error_set(error, -EINVAL, "%s: keys and values must be UTF-8 text", key);
	return 0;
}

/* The parameter has the option's name, without the dashes. */
static int params_add_seconds(json_t *params, const struct invocation *invocation,
			      enum option option, struct error *error)
{
	const char *name = option_table[option].name;
	const char *text = invocation->options[option];
	double seconds = 0;

	if (!text)
		return 0;
	if (!text_to_number(text, &seconds, NULL))
		return error_set(error, -EINVAL, "%s takes seconds, such as 2 or 0.5, not \"%s\"",
				 name, text);
	return params_add(params, name + strlen("--"), json_real(seconds), error);
}

static int params_add_options(json_t *params, const struct invocation *invocation,
			      struct error *error)
{
	if (!json_object_get(params, "wait"))
		json_object_set_new(params, "wait",
				    json_boolean(!invocation->options[OPTION_NO_WAIT]));

	int result = params_add_seconds(params, invocation, OPTION_TRANSITION, error);
	if (result == 0)
		result = params_add_seconds(params, invocation, OPTION_FOR, error);
	return result < 0 ? result : params_add_seconds(params, invocation, OPTION_STAGGER, error);
}

static int change_send(const struct invocation *invocation, struct rpc_client *client,
		       json_t *params, struct error *error)
{
	const bool json = invocation->options[OPTION_JSON];
	json_t *status = NULL;
	int result = 0;

	if (!json && !invocation->options[OPTION_NO_WAIT] && isatty(STDOUT_FILENO))
		result = set_showing_steps(client, params, &status, error);
	else
		result = rpc_client_call(client, "panel.set", params, &status, error);
	if (result < 0)
		return result;

	if (json)
		output_json(status);
	else
		show_outcome(params, status);
	json_decref(status);
	return 0;
}

/* Takes over the value. */
static int change_send_one(const struct invocation *invocation, struct rpc_client *client,
			   enum setting setting, json_t *value, struct error *error)
{
	json_t *params = json_object();

	int result = params_add(params, setting_table[setting].key, value, error);
	if (result == 0)
		result = params_add_options(params, invocation, error);
	if (result == 0)
		result = change_send(invocation, client, params, error);
	json_decref(params);
	return result;
}

static json_t *value_parse(const char *key, const char *text)
{
	struct error ignored;
	const int setting = setting_find(key, &ignored);
	bool on = false;

	if (setting >= 0 && setting_table[setting].type == TYPE_BOOLEAN && text_to_bool(text, &on))
		return json_boolean(on);
	/* As text, "-10" is a step. */
	if (setting == SETTING_BRIGHTNESS && text[0] == '-')
		return json_string(text);

	json_t *value = json_loads(text, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, NULL);

	return value ? value : json_string(text);
}

int command_power(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error)
{
	return change_send_one(invocation, client, SETTING_POWER, json_string(invocation->command),
			       error);
}

int command_brightness(const struct invocation *invocation, struct rpc_client *client,
		       struct error *error)
{
	return change_send_one(
		invocation, client, SETTING_BRIGHTNESS,
		value_parse(setting_table[SETTING_BRIGHTNESS].key, invocation->arguments[0]),
		error);
}

static int params_add_assignment(json_t *params, const char *assignment, struct error *error)
{
	const char *equals = strchr(assignment, '=');
	char key[64];

	if (!equals || equals == assignment || equals >= assignment + sizeof(key))
		return error_set(error, -EINVAL,
				 "\"%s\" is not KEY=VALUE; write one such as brightness=40",
				 assignment);
	text_copy(key, (size_t)(equals - assignment) + 1, assignment);
	return params_add(params, key, value_parse(key, equals + 1), error);
}

int set_parse_params(const struct invocation *invocation, json_t *params, struct error *error)
{
	int result = 0;

	for (size_t i = 0; result == 0 && i < invocation->argument_count; i++)
		result = params_add_assignment(params, invocation->arguments[i], error);
	return result < 0 ? result : params_add_options(params, invocation, error);
}

int command_set(const struct invocation *invocation, struct rpc_client *client, struct error *error)
{
	json_t *params = json_object();

	int result = set_parse_params(invocation, params, error);
	if (result == 0)
		result = change_send(invocation, client, params, error);
	json_decref(params);
	return result;
}
