#include "cli/trace/timeline.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/output.h"
#include "cli/trace/pin-code.h"
#include "cli/trace/signal-roles.h"
#include "lib/base/text.h"

/* The daemon may have dropped the oldest edges of a trace of this length. */
#define FULL_TRACE_EDGES 4096
#define PHRASE_SIZE 64

static int64_t read_ms(const json_t *number)
{
	return llround(json_number_value(number) * MILLISECOND);
}

struct timeline_rule timeline_rule_read(const json_t *rule)
{
	const json_t *max = json_object_get(rule, "max_ms");

	return (struct timeline_rule){
		.label = value_text(rule, "label"),
		.from = value_text(rule, "from"),
		.to = value_text(rule, "to"),
		.min_us = read_ms(json_object_get(rule, "min_ms")),
		.max_us = json_is_number(max) ? read_ms(max) : NEVER,
		.since_us = json_integer_value(json_object_get(rule, "since_us")),
		.assumed = strcmp(value_text(rule, "source"), "datasheet") != 0,
		.enforced = json_is_true(json_object_get(rule, "enforced")),
		.min_enforced = json_is_true(json_object_get(rule, "min_enforced")),
		.timeout = json_is_true(json_object_get(rule, "timeout")),
	};
}

const char *timeline_rule_remark(const struct timeline_rule *rule)
{
	if (rule->enforced)
		return "";
	return rule->min_enforced ? " (maximum not enforced)" : " (not enforced)";
}

void timeline_describe_edge(const struct edge *edge, char *buffer, size_t size)
{
	static const char *const verbs[] = {
		[EDGE_OFF] = "off",
		[EDGE_ON] = "on",
		[EDGE_DUTY] = "change",
		[EDGE_TRANSFER] = "transfer",
	};
	const char *state = edge->good ? "good" : "lost";

	buffer[0] = '\0';
	text_append(buffer, size, "%s %s", edge->kind == EDGE_DUTY ? "duty" : edge->signal,
		    edge->ready ? state : verbs[edge->kind]);
}

void timeline_describe_range(int64_t min_us, int64_t max_us, char *buffer, size_t size)
{
	buffer[0] = '\0';
	if (max_us == NEVER)
		text_append(buffer, size, ">= %g ms", (double)min_us / MILLISECOND);
	else
		text_append(buffer, size, "%g..%g ms", (double)min_us / MILLISECOND,
			    (double)max_us / MILLISECOND);
}

static bool events_include(const char *events, const char *phrase)
{
	static const char separator[] = " or ";

	for (;;) {
		const char *end = strstr(events, separator);
		const size_t length = end ? (size_t)(end - events) : strlen(events);

		if (length == strlen(phrase) && strncmp(events, phrase, length) == 0)
			return true;
		if (!end)
			return false;
		events = end + strlen(separator);
	}
}

/* The rules use the PWM's name for an analog dimming signal too, and "i2c" for every bus. */
static bool edge_is_among(const struct roles *roles, const struct edge *edge, const char *events)
{
	struct edge step = *edge;
	char name[PHRASE_SIZE];
	char either_way[PHRASE_SIZE] = "";

	if (edge->analog)
		step.signal = roles->pwm;
	if (edge->transfer)
		step.signal = "i2c";
	timeline_describe_edge(&step, name, sizeof(name));
	if (events_include(events, name))
		return true;
	text_append(either_way, sizeof(either_way), "%s change", step.signal);
	return (edge->kind == EDGE_ON || edge->kind == EDGE_OFF) &&
	       events_include(events, either_way);
}

static struct edge edge_read(const struct roles *roles, const json_t *event)
{
	const json_t *value = json_object_get(event, "value");
	struct edge edge = {
		.at_us = MAX(json_integer_value(json_object_get(event, "t_us")), 0),
		.signal = value_text(event, "signal"),
		.transfer = json_string_value(value),
		.value = json_number_value(value),
	};

	edge.analog = roles_has_kind(roles, edge.signal, SIGNAL_ANALOG);
	edge.dims = edge.analog || roles_has_kind(roles, edge.signal, SIGNAL_PWM);
	edge.kind = edge.transfer ? EDGE_TRANSFER : edge.value > 0 ? EDGE_ON : EDGE_OFF;
	edge.ready = roles_has_kind(roles, edge.signal, SIGNAL_READY);
	edge.good =
		edge.ready && (edge.kind == EDGE_ON) == roles_is_good_when_high(roles, edge.signal);
	return edge;
}

/* Whether the next step that changes is switched off, before the duty changes again. */
static bool power_down_follows(const struct timeline *timeline, const struct roles *roles,
			       size_t index)
{
	while (++index < timeline->edge_count && !timeline->edges[index].dims)
		if (roles_is_step(roles, timeline->edges[index].signal))
			return timeline->edges[index].kind == EDGE_OFF;
	return false;
}

/* 0 V means either off or the lowest brightness; the steps around it show which. */
static bool is_dimmest(const struct timeline *timeline, const struct roles *roles, size_t index,
		       bool above_is_on)
{
	if (!roles->above_pwm)
		return !power_down_follows(timeline, roles, index);
	while (!above_is_on && ++index < timeline->edge_count && !timeline->edges[index].dims)
		if (strcmp(timeline->edges[index].signal, roles->above_pwm) == 0)
			return timeline->edges[index].kind == EDGE_ON;
	return above_is_on;
}

static void classify_dimming(struct timeline *timeline, const struct roles *roles)
{
	bool running =
		timeline->edge_count >= FULL_TRACE_EDGES || roles_starts_high(roles, roles->pwm);
	bool above_is_on = running;

	for (size_t i = 0; i < timeline->edge_count; i++) {
		struct edge *edge = &timeline->edges[i];

		if (roles->above_pwm && strcmp(edge->signal, roles->above_pwm) == 0)
			above_is_on = edge->kind == EDGE_ON;
		if (!edge->dims)
			continue;
		if (edge->value > 0 ||
		    (edge->analog && (!running || is_dimmest(timeline, roles, i, above_is_on))))
			edge->kind = running ? EDGE_DUTY : EDGE_ON;
		running = edge->kind != EDGE_OFF;
	}
}

/* The rules that start, or end, with an event of this name. */
static uint64_t rules_at(const struct timeline *timeline, const char *event, bool start)
{
	uint64_t rules = 0;

	for (unsigned i = 0; i < timeline->rule_count; i++)
		if (events_include(start ? timeline->rules[i].from : timeline->rules[i].to, event))
			rules |= BIT(i);
	return rules;
}

static bool changes_mode(const struct roles *roles, const struct edge *edge)
{
	const char *bytes =
		edge->transfer && edge->transfer[0] == 'w' ? strchr(edge->transfer, ':') : NULL;
	char command[3] = "";

	if (!bytes || !(bytes = strchr(bytes + 1, ':')))
		return roles_is_reset_pin(roles, edge->signal);
	strncat(command, bytes + 1, 2);

	/* A short two-wire frame has the top bit set. */
	const long number = strtol(command, NULL, 16);
	return number == roles->reset_register || (number & 0x7f) == roles->reset_register;
}

static void match_rules(struct timeline *timeline, const struct roles *roles, struct edge *edge)
{
	for (unsigned rule = 0; rule < timeline->rule_count; rule++) {
		if (edge_is_among(roles, edge, timeline->rules[rule].from))
			edge->starts |= BIT(rule);
		if (edge_is_among(roles, edge, timeline->rules[rule].to))
			edge->ends |= BIT(rule);
	}
	if (changes_mode(roles, edge))
		edge->starts |= rules_at(timeline, "mode change", true);
	if (edge->kind == EDGE_ON)
		edge->rise_us = read_ms(
			json_object_get(json_object_get(roles->info, "rise_ms"), edge->signal));
}

/* The edge's bit in a code, or 0. */
static unsigned code_bit(const json_t *pins, const struct edge *edge)
{
	for (size_t i = 0; i < PROFILE_CODE_PINS; i++) {
		const char *name = json_string_value(json_array_get(pins, i));

		if (name && strcmp(name, edge->signal) == 0)
			return 1U << (PROFILE_CODE_PINS - 1 - i);
	}
	return 0;
}

/* A wait ends at a code's first edge and starts at its last. In standby, it is a command. */
static void match_codes(struct timeline *timeline, const struct roles *roles, const json_t *pins)
{
	const uint64_t auto_blanks = rules_at(timeline, "auto blank", true);
	struct pin_code code = { 0 };
	bool running = false;

	for (size_t i = 0; i < timeline->edge_count; i++) {
		struct edge *edge = &timeline->edges[i];
		const unsigned bit = code_bit(pins, edge);

		if (strcmp(edge->signal, roles->standby) == 0)
			running = edge->kind == EDGE_ON;
		if (!bit) {
			code.moved = 0;
			continue;
		}
		if (!pin_code_follow(&code, bit, edge->kind == EDGE_ON, edge->at_us))
			edge[-1].starts &= ~auto_blanks;
		else
			edge->ends |= rules_at(timeline, "pin code", false) |
				      (running ? rules_at(timeline, "pin command", false) : 0);
		edge->starts |= rules_at(timeline, "pin code", true) |
				(running && code.value == PIN_CODE_AUTO_BLANK ? auto_blanks : 0);
	}
}

/* Returns the signal's row, which it adds if need be, or -E2BIG. */
static int take_row(struct timeline *timeline, const char *signal)
{
	for (unsigned row = 0; row < timeline->row_count; row++)
		if (strcmp(timeline->rows[row], signal) == 0)
			return (int)row;
	if (timeline->row_count == PROFILE_MAX_SIGNALS)
		return -E2BIG;
	timeline->rows[timeline->row_count] = signal;
	return (int)timeline->row_count++;
}

static int assign_rows(struct timeline *timeline, const struct roles *roles, const json_t *info,
		       struct error *error)
{
	const json_t *steps = json_object_get(info, "sequence");
	const json_t *wired = json_object_get(info, "wired");

	for (size_t i = 0; i < json_array_size(steps); i++) {
		const char *step = json_string_value(json_array_get(steps, i));

		for (size_t j = 0; step && j < json_array_size(wired); j++) {
			const char *name = json_string_value(json_array_get(wired, j));

			if (name &&
			    strcmp(step, roles_has_kind(roles, name, SIGNAL_ANALOG) ? roles->pwm
										    : name) == 0)
				take_row(timeline, name);
		}
	}
	for (size_t i = 0; i < json_array_size(wired); i++) {
		const char *name = json_string_value(json_array_get(wired, i));

		if (name && roles_has_kind(roles, name, SIGNAL_READY))
			take_row(timeline, name);
	}
	for (size_t i = 0; i < timeline->edge_count; i++) {
		const int row = take_row(timeline, timeline->edges[i].signal);

		if (row < 0)
			return error_set(error, -EPROTO,
					 "the daemon has over %d signals; use its own panelctl",
					 PROFILE_MAX_SIGNALS);
		timeline->edges[i].row = (unsigned)row;
	}
	return 0;
}

int timeline_build(struct timeline *timeline, const json_t *info, const json_t *trace,
		   struct error *error)
{
	const json_t *rules = json_object_get(info, "rules");
	const json_t *events = json_object_get(trace, "events");
	const size_t count = json_array_size(events);
	const struct roles roles = roles_read(info, trace);

	*timeline = (struct timeline){ 0 };
	if (json_array_size(rules) > PROFILE_MAX_RULES)
		return error_set(error, -EPROTO,
				 "the daemon has over %d rules; use its own panelctl",
				 PROFILE_MAX_RULES);
	for (size_t i = 0; i < json_array_size(rules); i++)
		timeline->rules[timeline->rule_count++] =
			timeline_rule_read(json_array_get(rules, i));

	timeline->edges = calloc(count + 1, sizeof(*timeline->edges));
	if (!timeline->edges)
		return error_set(error, -ENOMEM, "out of memory");
	for (size_t i = 0; i < count; i++)
		timeline->edges[i] = edge_read(&roles, json_array_get(events, i));
	timeline->edge_count = count;
	classify_dimming(timeline, &roles);
	for (size_t i = 0; i < count; i++)
		match_rules(timeline, &roles, &timeline->edges[i]);
	match_codes(timeline, &roles, json_object_get(info, "code_pins"));
	return assign_rows(timeline, &roles, info, error);
}

void timeline_release(struct timeline *timeline)
{
	if (timeline)
		free(timeline->edges);
}

static void judge_wait(const struct edge *from, const struct edge *to, struct wait *wait)
{
	wait->measured_us = to->at_us - from->at_us - from->rise_us;
	/* An input may turn good at any time, even while the supply still rises. */
	if (to->ready) {
		wait->min_us = 0;
		wait->measured_us = MAX(wait->measured_us, 0);
	}
	if (wait->measured_us < wait->min_us)
		wait->verdict = VERDICT_SHORT;
	else if (wait->measured_us > wait->max_us)
		wait->verdict = to->ready ? VERDICT_TIMED_OUT : VERDICT_LATE;
}

bool timeline_measure(const struct timeline *timeline, size_t edge, unsigned rule,
		      struct wait *wait)
{
	const struct timeline_rule *limits = &timeline->rules[rule];
	const struct edge *end = &timeline->edges[edge];

	*wait = (struct wait){ .min_us = limits->min_us, .max_us = limits->max_us, .first = true };
	if (end->at_us < limits->since_us)
		return false;
	/* The time-out of "pg good -> video on" limits the time before "pg good", not after it. */
	if (limits->timeout && !end->ready)
		wait->max_us = NEVER;
	for (wait->from = edge; wait->from-- > 0;) {
		const struct edge *earlier = &timeline->edges[wait->from];

		/* An input that was good, and has turned bad and good again, ends no wait. */
		if (end->ready && earlier->row == end->row)
			return false;
		if (earlier->starts & BIT(rule)) {
			if (earlier->at_us < limits->since_us)
				wait->max_us = NEVER;
			judge_wait(earlier, end, wait);
			return true;
		}
		if (earlier->ends & BIT(rule)) {
			wait->max_us = NEVER;
			wait->first = false;
		}
	}
	return false;
}

const struct edge *timeline_first_edge(const struct timeline *timeline, unsigned row)
{
	for (size_t i = 0; i < timeline->edge_count; i++)
		if (timeline->edges[i].row == row)
			return &timeline->edges[i];
	return NULL;
}

bool timeline_was_high(const struct edge *edge)
{
	return edge->kind == EDGE_OFF || edge->kind == EDGE_DUTY;
}

size_t timeline_fade_end(const struct timeline *timeline, size_t edge)
{
	const struct edge *edges = timeline->edges;
	size_t last = edge;

	while (last + 1 < timeline->edge_count && edges[last].kind == EDGE_DUTY &&
	       edges[last + 1].kind == EDGE_DUTY &&
	       (edges[last + 1].value > edges[last].value) ==
		       (edges[edge + 1].value > edges[edge].value))
		last++;
	return last;
}
