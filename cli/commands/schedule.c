/* Shows and replaces the schedule. */
#include <errno.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/commands/local-time.h"
#include "cli/output.h"
#include "lib/base/text.h"

static void show_change(const json_t *change)
{
	const json_t *brightness = json_object_get(change, "brightness");
	char line[OUTPUT_LINE_SIZE] = "";

	local_time_append(line, sizeof(line), value_text(change, "time"));
	text_append(line, sizeof(line), "  %s", value_text(change, "power"));
	if (json_is_integer(brightness))
		text_append(line, sizeof(line), " at %d%%", (int)json_integer_value(brightness));
	output_line("  %s", line);
}

static void show_schedule(json_t *result)
{
	const json_t *lines = json_object_get(result, "schedule");
	const json_t *upcoming = json_object_get(result, "upcoming");
	const char *state = value_text(result, "state");

	if (json_array_size(lines) == 0) {
		output_line("There is no schedule.");
		return;
	}
	output_line("Schedule (%s):", strcmp(value_text(result, "source"), "stored") == 0
					      ? "stored; it replaces the one in the config"
					      : "from the config");
	for (size_t i = 0; i < json_array_size(lines); i++)
		output_line("  %s", json_string_value(json_array_get(lines, i)));
	output_gap();
	if (strcmp(state, "clock_unset") == 0) {
		output_line("The clock is not set, so the schedule changes nothing.");
		return;
	}
	if (strcmp(state, "no_location") == 0) {
		output_line(
			"The schedule changes nothing until the config's [schedule] has latitude "
			"and longitude.");
		return;
	}
	if (strcmp(state, "overridden") == 0)
		output_line(
			"A command overrides the schedule. \"panelctl resume\" ends the command.");
	output_line(json_array_size(upcoming) ? "Coming changes:"
					      : "There is no change in the next five weeks.");
	for (size_t i = 0; i < json_array_size(upcoming); i++)
		show_change(json_array_get(upcoming, i));
}

int schedule_parse_params(const struct invocation *invocation, json_t **params, struct error *error)
{
	char *const *words = invocation->arguments;
	const size_t count = invocation->argument_count;

	*params = NULL;
	if (count == 0)
		return 0;

	const bool reset = strcmp(words[0], "reset") == 0 && count == 1;
	const bool clear = strcmp(words[0], "clear") == 0 && count == 1;

	if (!reset && !clear && (strcmp(words[0], "set") != 0 || count < 2))
		return error_set(
			error, -EINVAL,
			"schedule takes no argument, or set 'LINE'..., clear or reset; see "
			"panelctl schedule --help");

	json_t *lines = reset ? json_null() : json_array();
	for (size_t i = 1; i < count; i++) {
		if (json_array_append_new(lines, json_string(words[i])) < 0) {
			json_decref(lines);
			return error_set(error, -EINVAL, "a schedule's lines must be UTF-8 text");
		}
	}
	*params = json_pack("{s:o}", "schedule", lines);
	return 0;
}

int command_schedule(const struct invocation *invocation, struct rpc_client *client,
		     struct error *error)
{
	json_t *params = NULL;
	int r = schedule_parse_params(invocation, &params, error);

	if (r == 0)
		r = call_and_show(invocation, client, params ? "schedule.set" : "schedule.get",
				  params, show_schedule, error);
	json_decref(params);
	return r;
}
