#include "cli/verify/report.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "lib/base/text.h"

#define CELL_SIZE 256

struct check {
	const char *label, *source;
	const char *unit; /* NULL if it has no value */
	double scale;     /* from the finding's unit */
	char subject[CELL_SIZE];
	char note[CELL_SIZE]; /* why it was not seen, or only in part */
	bool is_duration;
};

static json_t *number(double value, bool known)
{
	return known && isfinite(value) ? json_real(round(value * 1e6) / 1e6) : json_null();
}

static json_t *list_signals(const struct profile *profile, signal_set signals)
{
	json_t *names = json_array();

	FOR_EACH_BIT(signal, signals)
		json_array_append_new(names, json_string(profile->signals[signal].name));
	return names;
}

static json_t *describe_breach(const struct check *check, const struct breach *breach)
{
	const double at_s = (double)breach->at_us / SECOND;

	return json_pack("{s:o,s:o,s:o}", "from_s",
			 number(check->is_duration ? at_s - breach->value / SECOND : at_s, true),
			 "at_s", number(at_s, true), "value",
			 number(breach->value * check->scale, check->unit));
}

/* The first ones, and the worst. */
static json_t *list_breaches(const struct check *check, const struct finding *finding)
{
	const size_t kept = (size_t)MIN(finding->breach_count, FINDING_KEPT_BREACHES);
	json_t *breaches = json_array();

	for (size_t i = 0; i < kept; i++)
		json_array_append_new(breaches, describe_breach(check, &finding->breaches[i]));
	if (kept > 0 && finding->at_us > finding->breaches[kept - 1].at_us)
		json_array_append_new(
			breaches,
			describe_breach(check, &(struct breach){ finding->at_us, finding->value }));
	return breaches;
}

static void add_check(json_t *checks, const struct check *check, const struct finding *finding)
{
	const bool seen = finding->count > 0;
	const bool measured = seen && check->unit;
	const char *verdict = finding->failed ? "fail" : "pass";

	json_array_append_new(
		checks,
		json_pack("{s:s,s:s,s:s,s:s,s:s?,s:o,s:o,s:o,s:o,s:o,s:o,s:s?,s:I,s:o}", "label",
			  check->label, "subject", check->subject, "source", check->source,
			  "result", seen ? verdict : "not seen", "unit", check->unit, "min",
			  number(finding->min * check->scale, check->unit), "max",
			  number(finding->max * check->scale, check->unit), "worst",
			  number(finding->value * check->scale, measured), "margin",
			  number(finding->margin * check->scale, measured), "uncertainty",
			  number(finding->uncertainty * check->scale, measured), "at_s",
			  number((double)finding->at_us / SECOND, measured || finding->failed),
			  "note", check->note[0] ? check->note : NULL, "breach_count",
			  (json_int_t)finding->breach_count, "breaches",
			  list_breaches(check, finding)));
}

static void add_rules(json_t *checks, const struct rule_checker *checker)
{
	const struct profile *profile = checker->profile;

	for (unsigned i = 0; i < profile->rule_count; i++) {
		const struct rule *rule = &profile->rules[i];
		struct check check = { .label = rule->label,
				       .source = rule->assumed ? "assumed" : "datasheet",
				       .unit = "ms",
				       .scale = 1.0 / MILLISECOND,
				       .is_duration = true };
		char to[CELL_SIZE];

		profile_describe_events(profile, rule->from, check.subject, sizeof(check.subject));
		profile_describe_events(profile, rule->to, to, sizeof(to));
		text_append(check.subject, sizeof(check.subject), " -> %s%s", to,
			    rule->max_not_kept ? " (maximum not enforced)" : "");
		add_check(checks, &check, &checker->rules[i]);
	}
}

static void note_coarse(struct check *check, double sample_us, double needed_us)
{
	text_append(check->note, sizeof(check->note),
		    "samples %g us apart are too coarse; it needs %g us or less", sample_us,
		    needed_us);
}

static void add_edge(json_t *checks, const struct verification *verification, unsigned index)
{
	const struct profile *profile = &verification->config.profile;
	const struct edge_limit *limit = &profile->edge_limits[index];
	const struct edge_meter *meter = &verification->meters[index];
	const char *hidden = verification_hides_edges(verification, limit->signal);
	const bool brief = limit->max_us < MILLISECOND;
	struct check check = {
		.label = limit->label,
		.source = limit->assumed ? "assumed" : "datasheet",
		.unit = brief ? "us" : "ms",
		.scale = brief ? 1 : 1.0 / MILLISECOND,
		.is_duration = true,
	};

	text_append(check.subject, sizeof(check.subject), "%s time of %s",
		    limit->rising ? "rise" : "fall", profile->signals[limit->signal].name);
	if (hidden)
		text_copy(check.note, sizeof(check.note), hidden);
	else if (meter->unsettled)
		text_copy(check.note, sizeof(check.note),
			  "the capture needs more of the steady level before and after the edge");
	else if (meter->coarse_sample_ns > 0)
		note_coarse(&check, (double)meter->coarse_sample_ns / 1e3,
			    (double)(limit->min_us ? limit->min_us : limit->max_us) /
				    EDGE_METER_SAMPLES);
	add_check(checks, &check, &meter->finding);
}

static void add_pwm(json_t *checks, const struct verification *verification)
{
	const struct rule_checker *checker = &verification->checker;
	const char *source = checker->profile->backlight.own_driver ? "assumed" : "datasheet";
	const int pwm = profile_find_kind(checker->profile, SIGNAL_PWM);
	struct check frequency = {
		.label = "frequency", .source = source, .unit = "Hz", .scale = 1
	};
	struct check duty = { .label = "duty", .source = source, .unit = "%", .scale = 100 };

	if (pwm < 0)
		return;
	text_copy(duty.subject, CELL_SIZE, checker->profile->signals[pwm].name);
	text_copy(frequency.subject, CELL_SIZE, duty.subject);
	if (verification->decoder.coarse && !verification->map.by_duty) {
		note_coarse(&duty, (double)checker->sample_ns / 1e3,
			    (double)verification->decoder.period_ns / 1e3 / PWM_SAMPLES_PER_PERIOD);
		text_copy(frequency.note, CELL_SIZE, duty.note);
	}
	add_check(checks, &frequency, &checker->frequency);
	add_check(checks, &duty, &checker->duty);
}

static void add_order(json_t *checks, const struct rule_checker *checker, bool coarse)
{
	const struct signal *signals = checker->profile->signals;

	FOR_EACH_BIT(signal, checker->captured) {
		const struct prerequisite *prerequisite = &checker->prerequisites[signal];
		struct check check = { .label = "order", .source = "profile" };

		if (prerequisite->step < 0)
			continue;
		text_append(check.subject, sizeof(check.subject), "%s only while %s is on",
			    signals[signal].name, signals[prerequisite->step].name);
		if (coarse && prerequisite->finding.failed &&
		    signals[prerequisite->step].kind == SIGNAL_PWM)
			text_copy(check.note, sizeof(check.note),
				  "the coarse samples may have missed its pulses");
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

static json_t *describe_levels(const struct verification *verification)
{
	json_t *signals = json_object();

	FOR_EACH_BIT(signal, verification->map.mapped) {
		const struct levels *levels = &verification->probes[signal].levels;

		if (levels->analog)
			json_object_set_new(
				signals, verification->config.profile.signals[signal].name,
				json_pack("{s:b,s:o,s:o,s:o,s:o,s:b}", "moves", levels->moves,
					  "low_v", number(levels->low, true), "high_v",
					  number(levels->high, true), "threshold_v",
					  number(levels->threshold, true), "hysteresis_v",
					  number(levels->hysteresis, true), "threshold_given",
					  levels->threshold_given));
	}
	return signals;
}

static json_t *list_gaps(const struct verification *verification)
{
	json_t *gaps = json_array();

	for (size_t i = 0; i < MIN(verification->gap_count, VERIFICATION_KEPT_GAPS); i++) {
		const struct gap *gap = &verification->gaps[i];

		json_array_append_new(
			gaps, json_pack("{s:o,s:o,s:o}", "from_s",
					number((double)gap->from_ns / 1e9, true), "to_s",
					number((double)gap->to_ns / 1e9, true), "signals",
					list_signals(&verification->config.profile, gap->signals)));
	}
	return gaps;
}

static size_t count_results(const json_t *checks, const char *result)
{
	size_t count = 0;

	for (size_t i = 0; i < json_array_size(checks); i++)
		count += strcmp(value_text(json_array_get(checks, i), "result"), result) == 0;
	return count;
}

size_t report_count(const json_t *report, const char *result)
{
	return count_results(json_object_get(report, "checks"), result);
}

double report_number(const json_t *object, const char *key)
{
	const json_t *value = json_object_get(object, key);

	return json_is_number(value) ? json_number_value(value) : (double)NAN;
}

json_t *report_new(const struct verification *verification)
{
	const struct rule_checker *checker = &verification->checker;
	json_t *levels = describe_levels(verification);
	json_t *checks = json_array();

	add_rules(checks, checker);
	/* A logic analyser cannot show how long an edge takes. */
	for (unsigned i = 0; json_object_size(levels) && i < checker->profile->edge_limit_count;
	     i++)
		add_edge(checks, verification, i);
	add_pwm(checks, verification);
	add_order(checks, checker, verification->decoder.coarse);

	const bool ok = count_results(checks, "pass") && !count_results(checks, "fail");
	return json_pack(
		"{s:b,s:s,s:f,s:f,s:b,s:o,s:o,s:I,s:o,s:o}", "ok", ok, "model",
		checker->profile->model, "duration_s", (double)verification->capture.end_ns / 1e9,
		"sample_us", (double)checker->sample_ns / 1e3, "seconds_assumed",
		verification->capture.seconds_assumed, "channels", describe_channels(verification),
		"levels", levels, "gap_count", (json_int_t)verification->gap_count, "gaps",
		list_gaps(verification), "checks", checks);
}
