/* The status in Prometheus's text format, for node_exporter's textfile collector. */
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"
#include "protocol/readings.h"

#define LABELS_SIZE 1024

static void add_label(char *labels, const char *name, const char *value)
{
	text_append(labels, LABELS_SIZE, "%s%s=\"", labels[0] ? "," : "", name);
	for (; *value; value++)
		text_append(labels, LABELS_SIZE, "%s%c",
			    *value == '"' || *value == '\\' ? "\\" : "", *value);
	text_append(labels, LABELS_SIZE, "\"");
}

static void print_head(const char *name, const char *help)
{
	const char *suffix = strrchr(name, '_');

	output_line("# HELP paneld_%s %s", name, help);
	output_line("# TYPE paneld_%s %s", name,
		    suffix && strcmp(suffix, "_total") == 0 ? "counter" : "gauge");
}

static void print_info(const json_t *info)
{
	static const char *const keys[] = { "id", "name", "model", "version" };
	char labels[LABELS_SIZE] = "";

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		add_label(labels, keys[i], value_text(info, keys[i]));
	print_head("info", "The panel and its daemon");
	output_line("paneld_info{%s} 1", labels);
}

static double value_of(const struct reading *reading, const json_t *value)
{
	if (reading->alarm_word)
		return json_is_string(value) &&
		       strcmp(json_string_value(value), reading->alarm_word) == 0;
	if (reading->alarm)
		return !json_is_null(value) && !json_is_false(value);
	return json_number_value(value) * (reading->metric_scale > 0 ? reading->metric_scale : 1);
}

/* What is not known is left out, and never printed as 0. */
static void print_reading(const struct reading *reading, const json_t *status, const char *labels)
{
	const json_t *value = json_object_get(status, reading->key);
	const char *word = value_text(status, reading->key);

	if (!reading->metric || !value || (reading->alarm_word && strcmp(word, "unknown") == 0) ||
	    (!reading->alarm && !reading->options && !json_is_number(value)))
		return;
	print_head(reading->metric, reading->title);
	if (!reading->options)
		output_line("paneld_%s{%s} %.15g", reading->metric, labels,
			    value_of(reading, value));
	for (const char *const *option = reading->options; option && *option; option++)
		output_line("paneld_%s{%s,%s=\"%s\"} %d", reading->metric, labels, reading->key,
			    *option, strcmp(word, *option) == 0);
}

int command_metrics(const struct invocation *invocation, struct rpc_client *client,
		    struct error *error)
{
	char labels[LABELS_SIZE] = "";
	json_t *info = NULL;
	json_t *status = NULL;
	int r = rpc_client_call(client, "panel.info", NULL, &info, error);

	if (r == 0)
		r = rpc_client_call(client, "panel.status", NULL, &status, error);
	if (r == 0) {
		add_label(labels, "id", value_text(info, "id"));
		print_info(info);
		for (size_t i = 0; i < reading_count; i++)
			print_reading(&readings[i], status, labels);
	}
	json_decref(info);
	json_decref(status);
	return r;
}
