#include "cli/verify/rule-checker.h"

#include <errno.h>
#include <math.h>

#define NS_PER_US 1000

static int find_need(const struct audit *audit, unsigned signal)
{
	const struct profile *profile = audit->profile;
	const int own_step = profile_find_step(profile, signal);

	for (unsigned step = own_step < 0 ? profile->pin_steps : (unsigned)own_step; step-- > 0;)
		if (audit->captured & BIT(profile->steps[step]))
			return (int)profile->steps[step];
	return -ENOENT;
}

void audit_init(struct audit *audit, const struct profile *profile, signal_set captured)
{
	const struct backlight *backlight = &profile->backlight;

	*audit = (struct audit){
		.profile = profile,
		.captured = captured,
		.frequency = { .min = backlight->min_frequency_hz,
			       .max = backlight->max_frequency_hz },
		.duty = { .min = (double)backlight->min_duty / DUTY_FULL,
			  .max = (double)backlight->max_duty / DUTY_FULL },
	};
	history_forget(&audit->history);
	for (unsigned i = 0; i < profile->rule_count; i++) {
		const struct rule *rule = &profile->rules[i];

		audit->rules[i].min = (double)rule->min_us;
		audit->rules[i].max =
			rule->max_us == NEVER ? (double)INFINITY : (double)rule->max_us;
	}
	for (unsigned signal = 0; signal < PROFILE_MAX_SIGNALS; signal++)
		audit->needs[signal].step =
			captured & BIT(signal) ? find_need(audit, signal) : -ENOENT;
}

unsigned audit_light(const struct audit *audit)
{
	return audit->profile->steps[audit->profile->step_count - 1];
}

/* No duty can pass 100 %, so that is no limit to have a margin from. */
void audit_note_duty(struct audit *audit, int64_t at_us, double duty, double doubt)
{
	struct finding *finding = &audit->duty;

	if (finding->max < 1)
		finding_note(finding, at_us, duty, doubt);
	else
		finding_note_margin(finding, at_us, duty, duty - finding->min, doubt);
}

static bool is_high(const struct audit *audit, unsigned signal)
{
	return audit->history.high & BIT(signal);
}

/* Times were cut to whole microseconds, which adds one unless samples lie on them. */
static int64_t sample_us(const struct audit *audit)
{
	return audit->sample_ns / NS_PER_US + (audit->sample_ns % NS_PER_US ? 2 : 0);
}

/* Holds the wait that ends with this change against the rule's minimum, or its maximum. */
static void measure(struct audit *audit, unsigned index, const struct change *to, bool maximum)
{
	const struct rule *rule = &audit->profile->rules[index];
	const int64_t from_us = history_latest(&audit->history, rule->from);
	const int64_t wait_us = to->at_us - from_us;
	int64_t doubt_us = 0;

	if (from_us < 0)
		return;
	FOR_EACH_BIT(event, rule->from)
		if (audit->history.last_us[event] == from_us)
			doubt_us = maximum ? audit->last[event].after_us + to->before_us
					   : audit->last[event].before_us + to->after_us;
	finding_note_margin(&audit->rules[index], to->at_us, (double)wait_us,
			    (double)(maximum ? rule->max_us - wait_us : wait_us - rule->min_us),
			    (double)(doubt_us + sample_us(audit)));
}

/* The second end of a rule with a maximum is one edge. */
static bool sees_deadline(const struct audit *audit, unsigned rule)
{
	return audit->known & BIT((unsigned)__builtin_ctzll(audit->profile->rules[rule].to) / 2);
}

static void record(struct audit *audit, const struct change *change, event_set ends,
		   event_set starts)
{
	const uint64_t armed = audit->history.armed;
	const struct action action = {
		.kind = ACTION_SET,
		.signal = change->signal,
		.value = change->kind != CHANGE_FALL && change->kind != CHANGE_STARTS_LOW,
		.events = starts,
	};

	for (unsigned rule = 0; rule < audit->profile->rule_count; rule++)
		if (audit->profile->rules[rule].to & ends)
			measure(audit, rule, change, false);
	history_record(&audit->history, audit->profile, &action, change->at_us);
	FOR_EACH_BIT(rule, armed & ~audit->history.armed)
		if (sees_deadline(audit, rule))
			measure(audit, rule, change, true);
	FOR_EACH_BIT(event, starts)
		audit->last[event] = *change;
	audit->known |= BIT(change->signal);
}

/* The signal's bit in a code; 0 if it has none, or if the capture lacks a code pin. */
static unsigned code_bit(const struct audit *audit, unsigned signal)
{
	const struct profile *profile = audit->profile;

	for (unsigned i = 0; i < profile->code_pin_count; i++)
		if (profile->code_pins[i] == signal &&
		    !(profile_code_pins(profile) & ~audit->captured))
			return 1U << (profile->code_pin_count - 1 - i);
	return 0;
}

/* A wait ends at a code's first edge and starts at its last. In standby, a code is a command. */
static void record_code(struct audit *audit, const struct change *change, event_set edge)
{
	const struct profile *profile = audit->profile;
	const bool running = is_high(audit, profile->steps[profile->standby_steps - 1]);
	const event_set events = edge | BIT(EVENT_CODE) | (running ? BIT(EVENT_COMMAND) : 0);
	const bool first = pin_code_follow(&audit->code, code_bit(audit, change->signal),
					   change->kind == CHANGE_RISE, change->at_us);
	const bool blinks = running && audit->code.value == PIN_CODE_AUTO_BLANK;

	/* A code that the pins only passed through blanks nothing. */
	if (first)
		audit->earlier_blink_us = audit->history.last_us[EVENT_BLINK];
	audit->history.last_us[EVENT_BLINK] = audit->earlier_blink_us;
	record(audit, change, first ? events : edge, events | (blinks ? BIT(EVENT_BLINK) : 0));
}

static void record_edge(struct audit *audit, const struct change *change)
{
	const struct profile *profile = audit->profile;
	const signal_set bit = BIT(change->signal);
	const event_set events = BIT(event_edge(change->signal, change->kind == CHANGE_RISE)) |
				 (profile->reset_pins & bit ? BIT(EVENT_RESET) : 0);

	if (profile->dark_pins & bit && audit->known & BIT(audit_light(audit)))
		finding_note_verdict(&audit->dark[change->signal], change->at_us,
				     !is_high(audit, audit_light(audit)));
	if (code_bit(audit, change->signal))
		record_code(audit, change, events);
	else
		record(audit, change, events, events);
}

/* Two signals' edges are in order if they may have come at the same time. */
static void check_need(struct audit *audit, unsigned signal, const struct change *change)
{
	struct need *need = &audit->needs[signal];
	const struct change *since = &need->since;

	if (need->step < 0 || !(audit->known & BIT((unsigned)need->step)))
		return;

	const bool unmet = is_high(audit, signal) && !is_high(audit, (unsigned)need->step);
	if (unmet && !need->unmet)
		need->since = *change;
	else if (!unmet && need->unmet)
		finding_note_verdict(&need->finding, since->at_us,
				     since->signal != change->signal &&
					     change->at_us - change->before_us <=
						     since->at_us + since->after_us);
	else if (!unmet && is_high(audit, signal) &&
		 (change->signal == signal || need->finding.count == 0))
		finding_note_verdict(&need->finding, change->at_us, true);
	need->unmet = unmet;
}

static void apply(struct audit *audit, const struct change *change)
{
	if (change->kind == CHANGE_RISE || change->kind == CHANGE_FALL) {
		record_edge(audit, change);
	} else if (change->kind == CHANGE_DUTY) {
		record(audit, change, BIT(EVENT_DUTY), BIT(EVENT_DUTY));
	} else {
		record(audit, change, 0, 0);
		if (change->kind == CHANGE_STARTS_HIGH)
			audit->code.value |= code_bit(audit, change->signal);
	}
	FOR_EACH_BIT(signal, audit->captured)
		check_need(audit, signal, change);
}

/* Where 0 % is legal, a PWM that stops while lit has only dimmed, unless the light goes first. */
static void judge(struct audit *audit, struct change change)
{
	const bool dims = audit->profile->signals[change.signal].kind == SIGNAL_PWM;

	if (audit->dimmed_out && change.signal == audit_light(audit)) {
		audit->dimmed_out = false;
		apply(audit, &audit->dimmed_out_at);
	} else if (dims && audit->dimmed_out) {
		audit->dimmed_out = false;
		change.kind = CHANGE_DUTY;
	} else if (dims && change.kind == CHANGE_FALL && audit->profile->backlight.min_duty == 0 &&
		   change.signal != audit_light(audit) && is_high(audit, audit_light(audit))) {
		audit->dimmed_out = true;
		audit->dimmed_out_at = change;
		audit_note_duty(audit, change.at_us, 0, 0);
		change.kind = CHANGE_DUTY;
	}
	apply(audit, &change);
}

/* Changes in one sample are taken in the order that the sequence asks for. */
static bool comes_before(const struct audit *audit, const struct change *a, const struct change *b)
{
	const struct profile *profile = audit->profile;
	const struct change *const pair[] = { a, b };
	int ranks[2];

	if (a->at_us != b->at_us)
		return a->at_us < b->at_us;
	if (a->signal == b->signal)
		return false;
	if (a->kind != b->kind)
		return a->kind < b->kind;
	for (size_t i = 0; i < ARRAY_SIZE(pair); i++) {
		const int step = profile_find_step(profile, pair[i]->signal);

		ranks[i] = step < 0 ? 2 * (int)profile->pin_steps - 1 : 2 * step;
	}
	return a->kind == CHANGE_FALL ? ranks[0] > ranks[1] : ranks[0] < ranks[1];
}

static struct change *queue_at(struct audit *audit, size_t index)
{
	return &audit->queue[(audit->queue_head + index) % AUDIT_QUEUE_SIZE];
}

void audit_post(struct audit *audit, const struct change *change)
{
	size_t index = audit->queue_count;

	if (index == AUDIT_QUEUE_SIZE) {
		audit->overflowed = true;
		return;
	}
	for (; index > 0 && comes_before(audit, change, queue_at(audit, index - 1)); index--)
		*queue_at(audit, index) = *queue_at(audit, index - 1);
	*queue_at(audit, index) = *change;
	audit->queue_count++;
}

void audit_advance(struct audit *audit, int64_t until_us)
{
	while (audit->queue_count > 0 && queue_at(audit, 0)->at_us < until_us) {
		judge(audit, *queue_at(audit, 0));
		audit->queue_head = (audit->queue_head + 1) % AUDIT_QUEUE_SIZE;
		audit->queue_count--;
	}
}

/* What is still awaited at the end has failed if it is overdue. */
void audit_finish(struct audit *audit, int64_t end_us)
{
	audit_advance(audit, NEVER);
	FOR_EACH_BIT(index, audit->history.armed) {
		const struct rule *rule = &audit->profile->rules[index];

		if (sees_deadline(audit, index) &&
		    end_us - history_latest(&audit->history, rule->from) > rule->max_us)
			measure(audit, index, &(struct change){ .at_us = end_us }, true);
	}
	FOR_EACH_BIT(signal, audit->captured) {
		struct need *need = &audit->needs[signal];

		if (need->unmet && need->since.at_us + need->since.after_us <= end_us)
			finding_note_verdict(&need->finding, need->since.at_us, false);
	}
}
