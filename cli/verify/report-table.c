#include "cli/verify/report-table.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "cli/verify/report.h"
#include "lib/base/text.h"

#define CELL_SIZE 256
#define ROW_FORMAT "%-12s %-9s %-13s %10s %10s  %-8s  %s"

void report_table_append_limit(char *buffer, size_t size, const json_t *check)
{
	const double min = report_number(check, "min"), max = report_number(check, "max");

	if (!isnan(max))
		text_append(buffer, size, "%g..%g %s", min, max, value_text(check, "unit"));
	else if (!isnan(min))
		text_append(buffer, size, ">= %g %s", min, value_text(check, "unit"));
}

static void show_check(const json_t *check)
{
	const char *unit = value_text(check, "unit");
	const bool failed = strcmp(value_text(check, "result"), "fail") == 0;
	const double margin = report_number(check, "margin");
	char limit[CELL_SIZE] = "", worst[CELL_SIZE] = "", spare[CELL_SIZE] = "";
	char subject[2 * CELL_SIZE];

	report_table_append_limit(limit, sizeof(limit), check);
	if (!isnan(margin)) {
		text_append(worst, sizeof(worst), "%.3f", report_number(check, "worst"));
		text_append(spare, sizeof(spare), "%+.3f", margin);
	}
	text_copy(subject, sizeof(subject), value_text(check, "subject"));
	if (failed)
		text_append(subject, sizeof(subject), ", at %.6f s", report_number(check, "at_s"));
	else if (margin < 0)
		text_append(subject, sizeof(subject), ", within the uncertainty of %.3f %s",
			    report_number(check, "uncertainty"), unit);
	if (value_text(check, "note")[0])
		text_append(subject, sizeof(subject), ": %s", value_text(check, "note"));
	output_line(ROW_FORMAT, value_text(check, "label"), value_text(check, "source"), limit,
		    worst, spare, failed ? "FAIL" : value_text(check, "result"), subject);
}

static void show_levels(const char *signal, const json_t *levels)
{
	const double low = report_number(levels, "low_v"), high = report_number(levels, "high_v");
	char found[CELL_SIZE] = "";

	if (json_is_true(json_object_get(levels, "moves")))
		text_append(found, sizeof(found), "%.2f V to %.2f V", low, high);
	else
		text_append(found, sizeof(found), "stays at %.2f V", low);
	output_line("%-12s %s; threshold %.2f V%s, hysteresis %.2f V", signal, found,
		    report_number(levels, "threshold_v"),
		    json_is_true(json_object_get(levels, "threshold_given")) ? " as given" : "",
		    report_number(levels, "hysteresis_v"));
}

static void show_gaps(const json_t *report)
{
	const json_t *gaps = json_object_get(report, "gaps");

	for (size_t i = 0; i < json_array_size(gaps); i++) {
		const json_t *gap = json_array_get(gaps, i);
		char signals[OUTPUT_LINE_SIZE] = "";

		value_append(signals, sizeof(signals), json_object_get(gap, "signals"));
		output_line("A gap from %.6f s to %.6f s is not judged: %s",
			    report_number(gap, "from_s"), report_number(gap, "to_s"), signals);
	}
	if (report_number(report, "gap_count") > (double)json_array_size(gaps))
		output_line("There are more gaps.");
}

void report_table_print(json_t *report)
{
	const json_t *checks = json_object_get(report, "checks");
	char channels[OUTPUT_LINE_SIZE] = "";
	const char *signal;
	json_t *channel;

	json_object_foreach(json_object_get(report, "channels"), signal, channel) {
		text_list(channels, sizeof(channels), signal);
		if (strcmp(signal, json_string_value(channel)) != 0)
			text_append(channels, sizeof(channels), "=%s", json_string_value(channel));
	}
	output_line("%s: %.3f s in samples of %g us; %s", value_text(report, "model"),
		    report_number(report, "duration_s"), report_number(report, "sample_us"),
		    channels);
	if (json_is_true(json_object_get(report, "seconds_assumed")))
		output_line("The times have no unit, and are taken as seconds; --time-unit changes "
			    "that.");
	json_object_foreach(json_object_get(report, "levels"), signal, channel)
		show_levels(signal, channel);
	show_gaps(report);
	output_gap();
	output_line(ROW_FORMAT, "rule", "source", "limit", "worst", "margin", "result", "what");
	for (size_t i = 0; i < json_array_size(checks); i++)
		show_check(json_array_get(checks, i));
	output_gap();
	output_line("%zu passed, %zu failed, %zu not seen", report_count(report, "pass"),
		    report_count(report, "fail"), report_count(report, "not seen"));
}
