/* The commands that make one call and show its result. */
#include <errno.h>
#include <string.h>

#include "cli/cli.h"
#include "cli/client.h"
#include "cli/output.h"
#include "cli/timeline.h"
#include "lib/base/text.h"

int query(const struct invocation *invocation, struct client *client, const char *method,
	  json_t *params, void (*show)(json_t *result), struct error *error)
{
	json_t *result = NULL;

	const int code = client_call(client, method, params, &result, error);
	if (code < 0)
		return code;
	if (invocation->options[OPTION_JSON])
		output_json(result);
	else
		show(result);
	json_decref(result);
	return 0;
}

static void show_settings(json_t *settings)
{
	const char *key = NULL;
	json_t *setting = NULL;

	output_line("Settings:");
	json_object_foreach(settings, key, setting) {
		json_t *names = json_object_get(setting, "values");
		const json_t *min = json_object_get(setting, "min");
		char takes[256] = "";

		if (names)
			value_append(takes, sizeof(takes), names);
		if (min)
			text_append(takes, sizeof(takes), "%s%g-%g", names ? ", " : "",
				    json_number_value(min),
				    json_number_value(json_object_get(setting, "max")));
		output_line("  %-18s %-32s %s", key, *takes ? takes : value_text(setting, "type"),
			    value_text(setting, "summary"));
	}
}

static void show_rules(const json_t *rules)
{
	output_line("Rules:");
	for (size_t i = 0; i < json_array_size(rules); i++) {
		const struct timeline_rule rule = timeline_rule_read(json_array_get(rules, i));
		char range[64];

		timeline_describe_range(rule.min_us, rule.max_us, range, sizeof(range));
		output_line("  %-12s %-11s %-9s  %s -> %s%s", rule.label, range,
			    rule.assumed ? "assumed" : "datasheet", rule.from, rule.to,
			    rule.enforced ? "" : " (not enforced)");
	}
}

static void show_info(json_t *info)
{
	json_t *plain = json_copy(info);

	json_object_del(plain, "settings");
	json_object_del(plain, "rules");
	output_object(plain);
	json_decref(plain);
	output_gap();
	show_settings(json_object_get(info, "settings"));
	output_gap();
	show_rules(json_object_get(info, "rules"));
}

static void show_phase(json_t *status)
{
	output_line("phase=%s", value_text(status, "phase"));
}

int command_status(const struct invocation *invocation, struct client *client, struct error *error)
{
	return query(invocation, client, "panel.status", NULL, output_object, error);
}

int command_info(const struct invocation *invocation, struct client *client, struct error *error)
{
	return query(invocation, client, "panel.info", NULL, show_info, error);
}

int command_clear_fault(const struct invocation *invocation, struct client *client,
			struct error *error)
{
	return query(invocation, client, "panel.clear_fault", NULL, show_phase, error);
}

int command_auto_blank(const struct invocation *invocation, struct client *client,
		       struct error *error)
{
	return query(invocation, client, "panel.auto_blank", NULL, show_phase, error);
}

int command_resume(const struct invocation *invocation, struct client *client, struct error *error)
{
	return query(invocation, client, "panel.resume", NULL, show_phase, error);
}

int command_reset_lamp(const struct invocation *invocation, struct client *client,
		       struct error *error)
{
	return query(invocation, client, "panel.reset_lamp", NULL, show_phase, error);
}

int command_reload(const struct invocation *invocation, struct client *client, struct error *error)
{
	return query(invocation, client, "panel.reload", NULL, show_phase, error);
}

int command_inject(const struct invocation *invocation, struct client *client, struct error *error)
{
	const char *text = invocation->arguments[1];
	const bool release = strcmp(text, "auto") == 0;
	bool level = false;

	if (!release && !text_to_bool(text, &level))
		return error_set(error, -EINVAL, "\"%s\" is no level; write 0, 1 or auto", text);

	json_t *params = json_pack("{s:s, s:o}", "signal", invocation->arguments[0], "value",
				   release ? json_null() : json_integer(level));
	if (!params)
		return error_set(error, -EINVAL, "a signal's name must be UTF-8 text");

	const int result = query(invocation, client, "sim.inject", params, show_phase, error);
	json_decref(params);
	return result;
}
