/* The report is built as JSON, and the table is printed from that. */
#include "cli/verify/report.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "lib/base/text.h"

#define CELL_SIZE 256
#define ROW_FORMAT "%-12s %-9s %-13s %10s %10s  %-8s  %s"

struct check {
	const char *label, *source;
	const char *unit; /* NULL if it has no value */
	double scale;     /* from the finding's unit */
	char subject[CELL_SIZE];
};

static json_t *number(double value, bool known)
{
	return known && isfinite(value) ? json_real(round(value * 1e6) / 1e6) : json_null();
}

static void add_check(json_t *checks, const struct check *check, const struct finding *finding)
{
	const bool seen = finding->count > 0;
	const bool measured = seen && check->unit;
	const char *verdict = finding->failed ? "fail" : "pass";

	json_array_append_new(
		checks,
		json_pack("{s:s,s:s,s:s,s:s,s:s?,s:o,s:o,s:o,s:o,s:o,s:o}", "label", check->label,
			  "subject", check->subject, "source", check->source, "result",
			  seen ? verdict : "not seen", "unit", check->unit, "min",
			  number(finding->min * check->scale, check->unit), "max",
			  number(finding->max * check->scale, check->unit), "worst",
			  number(finding->value * check->scale, measured), "margin",
			  number(finding->margin * check->scale, measured), "uncertainty",
			  number(finding->uncertainty * check->scale, measured), "at_s",
			  number((double)finding->at_us / SECOND, measured || finding->failed)));
}

static void add_rules(json_t *checks, const struct rule_checker *checker)
{
	const struct profile *profile = checker->profile;

	for (unsigned i = 0; i < profile->rule_count; i++) {
		const struct rule *rule = &profile->rules[i];
		struct check check = { rule->label, rule->assumed ? "assumed" : "datasheet", "ms",
				       1.0 / MILLISECOND, "" };
		char to[CELL_SIZE];

		profile_describe_events(profile, rule->from, check.subject, sizeof(check.subject));
		profile_describe_events(profile, rule->to, to, sizeof(to));
		text_append(check.subject, sizeof(check.subject), " -> %s%s", to,
			    rule->max_not_kept ? " (maximum not enforced)" : "");
		add_check(checks, &check, &checker->rules[i]);
	}
}

static void add_pwm(json_t *checks, const struct rule_checker *checker)
{
	const char *source = checker->profile->backlight.own_driver ? "assumed" : "datasheet";
	const int pwm = profile_find_kind(checker->profile, SIGNAL_PWM);
	struct check frequency = { "frequency", source, "Hz", 1, "" };
	struct check duty = { "duty", source, "%", 100, "" };

	if (pwm < 0)
		return;
	text_copy(duty.subject, CELL_SIZE, checker->profile->signals[pwm].name);
	text_copy(frequency.subject, CELL_SIZE, duty.subject);
	add_check(checks, &frequency, &checker->frequency);
	add_check(checks, &duty, &checker->duty);
}

static void add_order(json_t *checks, const struct rule_checker *checker)
{
	const struct signal *signals = checker->profile->signals;

	FOR_EACH_BIT(signal, checker->captured) {
		const struct prerequisite *prerequisite = &checker->prerequisites[signal];
		struct check check = { .label = "order", .source = "profile" };

		if (prerequisite->step < 0)
			continue;
		text_append(check.subject, sizeof(check.subject), "%s only while %s is on",
			    signals[signal].name, signals[prerequisite->step].name);
		add_check(checks, &check, &prerequisite->finding);
	}
	FOR_EACH_BIT(input, checker->captured & profile_signals(checker->profile, SIGNAL_READY)) {
		const struct ready_check *ready = &checker->ready[input];
		struct check check = { .label = "order", .source = "profile" };

		if (ready->step < 0)
			continue;
		text_append(check.subject, sizeof(check.subject), "%s rises only while %s is good",
			    signals[ready->step].name, signals[input].name);
		add_check(checks, &check, &ready->finding);
	}
	FOR_EACH_BIT(signal, checker->captured & checker->profile->dark_pins) {
		struct check check = { .label = "order", .source = "profile" };

		if (signals[rule_checker_backlight(checker)].implicit)
			continue;
		text_append(check.subject, sizeof(check.subject), "%s changes only while %s is off",
			    signals[signal].name, signals[rule_checker_backlight(checker)].name);
		add_check(checks, &check, &checker->dark[signal]);
	}
}

static json_t *describe_channels(const struct verification *verification)
{
	const struct channel_map *map = &verification->map;
	json_t *channels = json_object();

	FOR_EACH_BIT(signal, map->mapped)
		json_object_set_new(channels, verification->config.profile.signals[signal].name,
				    json_sprintf("%s%s", map->inverted & BIT(signal) ? "!" : "",
						 map->names[signal]));
	return channels;
}

static size_t count_results(const json_t *checks, const char *result)
{
	size_t count = 0;

	for (size_t i = 0; i < json_array_size(checks); i++)
		count += strcmp(value_text(json_array_get(checks, i), "result"), result) == 0;
	return count;
}

/* NAN for null. */
static double value_number(const json_t *object, const char *key)
{
	const json_t *value = json_object_get(object, key);

	return json_is_number(value) ? json_number_value(value) : (double)NAN;
}

static void show_check(const json_t *check)
{
	const char *unit = value_text(check, "unit");
	const bool failed = strcmp(value_text(check, "result"), "fail") == 0;
	const double min = value_number(check, "min"), max = value_number(check, "max");
	const double margin = value_number(check, "margin");
	char limit[CELL_SIZE] = "", worst[CELL_SIZE] = "", spare[CELL_SIZE] = "";
	char subject[2 * CELL_SIZE];

	if (!isnan(max))
		text_append(limit, sizeof(limit), "%g..%g %s", min, max, unit);
	else if (!isnan(min))
		text_append(limit, sizeof(limit), ">= %g %s", min, unit);
	if (!isnan(margin)) {
		text_append(worst, sizeof(worst), "%.3f", value_number(check, "worst"));
		text_append(spare, sizeof(spare), "%+.3f", margin);
	}
	text_copy(subject, sizeof(subject), value_text(check, "subject"));
	if (failed)
		text_append(subject, sizeof(subject), ", at %.6f s", value_number(check, "at_s"));
	else if (margin < 0)
		text_append(subject, sizeof(subject), ", within the uncertainty of %.3f %s",
			    value_number(check, "uncertainty"), unit);
	output_line(ROW_FORMAT, value_text(check, "label"), value_text(check, "source"), limit,
		    worst, spare, failed ? "FAIL" : value_text(check, "result"), subject);
}

static void show_report(json_t *report)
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
		    value_number(report, "duration_s"), value_number(report, "sample_us"),
		    channels);
	output_gap();
	output_line(ROW_FORMAT, "rule", "source", "limit", "worst", "margin", "result", "what");
	for (size_t i = 0; i < json_array_size(checks); i++)
		show_check(json_array_get(checks, i));
	output_gap();
	output_line("%zu passed, %zu failed, %zu not seen", count_results(checks, "pass"),
		    count_results(checks, "fail"), count_results(checks, "not seen"));
}

int verification_report(const struct verification *verification, bool json, struct error *error)
{
	const struct rule_checker *checker = &verification->checker;
	json_t *checks = json_array();

	add_rules(checks, checker);
	add_pwm(checks, checker);
	add_order(checks, checker);

	const size_t passed = count_results(checks, "pass");
	const size_t failed = count_results(checks, "fail");
	json_t *report = json_pack("{s:b,s:s,s:f,s:f,s:o,s:o}", "ok", passed && !failed, "model",
				   checker->profile->model, "duration_s",
				   (double)verification->capture.end_ns / 1e9, "sample_us",
				   (double)checker->sample_ns / 1e3, "channels",
				   describe_channels(verification), "checks", checks);
	if (!report)
		return error_set(error, -ENOMEM, "out of memory");
	if (json)
		output_json(report);
	else
		show_report(report);
	json_decref(report);
	if (failed)
		return error_set(error, -EIO, "the capture fails %zu of the checks", failed);
	if (!passed)
		return error_set(error, -ENODATA,
				 "nothing could be judged; capture a power cycle, and check --map");
	return 0;
}
