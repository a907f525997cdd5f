#include "cli/prometheus.h"

#include <string.h>

#include "cli/output.h"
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
static bool is_known(const struct reading *reading, const json_t *status)
{
	const json_t *value = json_object_get(status, reading->key);

	return reading->metric && value &&
	       !(reading->alarm_word && strcmp(value_text(status, reading->key), "unknown") == 0) &&
	       (reading->alarm || reading->options || json_is_number(value));
}

static void print_reading(const struct reading *reading, const struct prometheus_panel *panel)
{
	const char *word = value_text(panel->status, reading->key);
	char labels[LABELS_SIZE] = "";

	add_label(labels, "id", value_text(panel->info, "id"));
	if (!reading->options)
		output_line("paneld_%s{%s} %.15g", reading->metric, labels,
			    value_of(reading, json_object_get(panel->status, reading->key)));
	for (const char *const *option = reading->options; option && *option; option++)
		output_line("paneld_%s{%s,%s=\"%s\"} %d", reading->metric, labels, reading->key,
			    *option, strcmp(word, *option) == 0);
}

/* The format wants all samples of one metric together. */
void prometheus_print(const struct prometheus_panel *panels, size_t count)
{
	print_head("info", "The panel and its daemon");
	for (size_t i = 0; i < count; i++)
		print_info(panels[i].info);
	print_head("up", "Whether its daemon can be reached");
	for (size_t i = 0; i < count; i++) {
		char labels[LABELS_SIZE] = "";

		add_label(labels, "id", value_text(panels[i].info, "id"));
		output_line("paneld_up{%s} %d", labels, panels[i].online);
	}
	for (const struct reading *reading = readings; reading < readings + reading_count;
	     reading++) {
		bool has_head = false;

		for (size_t i = 0; i < count; i++) {
			if (!is_known(reading, panels[i].status))
				continue;
			if (!has_head)
				print_head(reading->metric, reading->title);
			has_head = true;
			print_reading(reading, &panels[i]);
		}
	}
}
