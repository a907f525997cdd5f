/* panelctl info: the module, its settings and its rules. */
#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/trace/timeline.h"
#include "lib/base/text.h"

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

static const char *rule_note(const json_t *rule)
{
	if (json_is_true(json_object_get(rule, "enforced")))
		return json_is_true(json_object_get(rule, "timeout")) ? " (maximum is a time-out)"
								      : "";
	return json_is_true(json_object_get(rule, "min_enforced")) ? " (maximum not enforced)"
								   : " (not enforced)";
}

static void show_rules(const json_t *rules)
{
	output_line("Rules:%s", json_array_size(rules) ? "" : " none");
	for (size_t i = 0; i < json_array_size(rules); i++) {
		const struct timeline_rule rule = timeline_rule_read(json_array_get(rules, i));
		char range[64];

		timeline_describe_range(rule.min_us, rule.max_us, range, sizeof(range));
		output_line("  %-12s %-11s %-9s  %s -> %s%s", rule.label, range,
			    rule.assumed ? "assumed" : "datasheet", rule.from, rule.to,
			    rule_note(json_array_get(rules, i)));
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

int command_info(const struct invocation *invocation, struct rpc_client *client,
		 struct error *error)
{
	return call_and_show(invocation, client, "panel.info", NULL, show_info, error);
}
