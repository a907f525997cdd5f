#include "cli/verify/rule-checker.h"

#include <errno.h>
#include <math.h>

#define NS_PER_US 1000

static int find_prerequisite(const struct rule_checker *checker, unsigned signal)
{
	const struct profile *profile = checker->profile;
	const int own_step = profile_find_step(profile, signal);

	if (profile->signals[signal].kind == SIGNAL_READY)
		return -ENOENT;
	for (unsigned step = own_step < 0 ? profile->pin_steps : (unsigned)own_step; step-- > 0;)
		if (checker->captured & BIT(profile->steps[step]))
			return (int)profile->steps[step];
	return -ENOENT;
}

static int find_waiting_step(const struct rule_checker *checker, unsigned input)
{
	const struct profile *profile = checker->profile;

	for (unsigned step = profile_steps_before(profile, input); step < profile->step_count;
	     step++)
		if (checker->captured & BIT(profile->steps[step]))
			return (int)profile->steps[step];
	return -ENOENT;
}

/* As in "vcc on -> pg good". Its minimum delays the next step, and is no limit for the input. */
static bool ends_at_input(const struct profile *profile, const struct rule *rule)
{
	return rule->to & profile_ready_events(profile);
}

void rule_checker_init(struct rule_checker *checker, const struct profile *profile,
		       signal_set captured)
{
	const struct backlight *backlight = &profile->backlight;

	*checker = (struct rule_checker){
		.profile = profile,
		.captured = captured,
		.frequency = { .min = backlight->min_frequency_hz,
			       .max = backlight->max_frequency_hz },
		.duty = { .min = (double)backlight->min_duty / DUTY_FULL,
			  .max = (double)backlight->max_duty / DUTY_FULL },
	};
	history_clear_times(&checker->history);
	for (unsigned i = 0; i < profile->rule_count; i++) {
		const struct rule *rule = &profile->rules[i];
		const bool to_input = ends_at_input(profile, rule);
		/* No wire shows when the time-out of "pg good -> video on" starts. */
		const bool has_max = to_input ? rule->max_us != NEVER : rule_has_deadline(rule);

		checker->rules[i].min = to_input ? 0 : (double)rule->min_us;
		checker->rules[i].max = has_max ? (double)rule->max_us : (double)INFINITY;
	}
	for (unsigned signal = 0; signal < PROFILE_MAX_SIGNALS; signal++)
		checker->prerequisites[signal].step =
			captured & BIT(signal) ? find_prerequisite(checker, signal) : -ENOENT;
	FOR_EACH_BIT(input, profile_signals(profile, SIGNAL_READY))
		checker->ready[input].step = find_waiting_step(checker, input);
}

unsigned rule_checker_backlight(const struct rule_checker *checker)
{
	return checker->profile->steps[checker->profile->step_count - 1];
}

/* No duty can exceed 100 %, so the margin to a maximum of 100 % is not counted. */
void rule_checker_note_duty(struct rule_checker *checker, int64_t at_us, double duty,
			    double uncertainty)
{
	struct finding *finding = &checker->duty;

	if (finding->max < 1)
		finding_note(finding, at_us, duty, uncertainty);
	else
		finding_note_margin(finding, at_us, duty, duty - finding->min, uncertainty);
}

static bool is_high(const struct rule_checker *checker, unsigned signal)
{
	return checker->history.high & BIT(signal);
}

/* Times are rounded down to microseconds, which adds error unless a sample is a whole number of
 * them. */
static int64_t sample_us(const struct rule_checker *checker)
{
	return checker->sample_ns / NS_PER_US + (checker->sample_ns % NS_PER_US ? 2 : 0);
}

/* Checks the wait that ends with this change against the rule's minimum, or its maximum. */
static void measure(struct rule_checker *checker, unsigned index, const struct signal_change *to,
		    bool maximum)
{
	const struct rule *rule = &checker->profile->rules[index];
	const int64_t from_us = history_latest(&checker->history, rule->from);
	int64_t wait_us = to->at_us - from_us;
	int64_t uncertainty_us = 0;

	if (from_us < 0)
		return;
	/* An input may turn good while the supply still rises. */
	if (ends_at_input(checker->profile, rule))
		wait_us = MAX(wait_us, 0);
	FOR_EACH_BIT(event, rule->from)
		if (checker->history.last_us[event] == from_us)
			uncertainty_us = maximum ? checker->last[event].after_us + to->before_us +
							   to->lead_us
						 : checker->last[event].before_us + to->after_us;
	finding_note_margin(&checker->rules[index], to->at_us, (double)wait_us,
			    (double)(maximum ? rule->max_us - wait_us
					     : wait_us - (int64_t)checker->rules[index].min),
			    (double)(uncertainty_us + sample_us(checker)));
}

/* Whether the capture has the signal that ends the rule. A rule with a maximum ends at one edge. */
static bool has_end_signal(const struct rule_checker *checker, unsigned rule)
{
	return checker->known &
	       BIT((unsigned)__builtin_ctzll(checker->profile->rules[rule].to) / 2);
}

static bool is_overdue(const struct rule_checker *checker, unsigned index, int64_t now_us)
{
	const struct rule *rule = &checker->profile->rules[index];

	return now_us - history_latest(&checker->history, rule->from) > rule->max_us;
}

/* A time-out runs from the output's rise until the input is good or the output falls again. */
static void follow_timeout(struct rule_checker *checker, unsigned index,
			   const struct signal_change *change, event_set events)
{
	const struct rule *rule = &checker->profile->rules[index];
	const unsigned input = (unsigned)__builtin_ctzll(rule->to) / 2;
	const bool arrives = events & rule->to;
	const bool output_falls = events & rule->from >> 1;

	if (events & rule->from && has_end_signal(checker, index) && !is_high(checker, input)) {
		checker->running_timeouts |= BIT(index);
	} else if (checker->running_timeouts & BIT(index) && (arrives || output_falls)) {
		checker->running_timeouts &= ~BIT(index);
		if (arrives || is_overdue(checker, index, change->at_us))
			measure(checker, index, change, rule->max_us != NEVER);
	}
}

static void record(struct rule_checker *checker, const struct signal_change *change, event_set ends,
		   event_set starts)
{
	const uint64_t armed = checker->history.running_maximums;
	const struct action action = {
		.kind = ACTION_SET,
		.signal = change->signal,
		.value = change->kind != CHANGE_FALL && change->kind != CHANGE_STARTS_LOW,
		.events = starts,
	};

	for (unsigned rule = 0; rule < checker->profile->rule_count; rule++)
		if (ends_at_input(checker->profile, &checker->profile->rules[rule]))
			follow_timeout(checker, rule, change, ends);
		else if (checker->profile->rules[rule].to & ends)
			measure(checker, rule, change, false);
	history_record(&checker->history, checker->profile, &action, change->at_us);
	FOR_EACH_BIT(rule, armed & ~checker->history.running_maximums)
		if (has_end_signal(checker, rule))
			measure(checker, rule, change, true);
	FOR_EACH_BIT(event, starts)
		checker->last[event] = *change;
	checker->known |= BIT(change->signal);
}

/* The signal's bit in a code; 0 if it has none, or if the capture lacks a code pin. */
static unsigned code_bit(const struct rule_checker *checker, unsigned signal)
{
	const struct profile *profile = checker->profile;

	for (unsigned i = 0; i < profile->code_pin_count; i++)
		if (profile->code_pins[i] == signal &&
		    !(profile_code_pins(profile) & ~checker->captured))
			return 1U << (profile->code_pin_count - 1 - i);
	return 0;
}

/* A wait ends at a code's first edge and starts at its last. In standby, a code is a command. */
static void record_code(struct rule_checker *checker, const struct signal_change *change,
			event_set edge)
{
	const struct profile *profile = checker->profile;
	const bool running = is_high(checker, profile->steps[profile->standby_steps - 1]);
	const event_set events = edge | BIT(EVENT_CODE) | (running ? BIT(EVENT_COMMAND) : 0);
	const bool first = pin_code_follow(&checker->code, code_bit(checker, change->signal),
					   change->kind == CHANGE_RISE, change->at_us);
	const bool auto_blank = running && checker->code.value == PIN_CODE_AUTO_BLANK;

	/* A value that the pins have only briefly, on the way to another code, is no auto blank. */
	if (first)
		checker->earlier_auto_blank_us = checker->history.last_us[EVENT_AUTO_BLANK];
	checker->history.last_us[EVENT_AUTO_BLANK] = checker->earlier_auto_blank_us;
	record(checker, change, first ? events : edge,
	       events | (auto_blank ? BIT(EVENT_AUTO_BLANK) : 0));
}

static void record_edge(struct rule_checker *checker, const struct signal_change *change)
{
	const struct profile *profile = checker->profile;
	const signal_set bit = BIT(change->signal);
	const event_set events = BIT(event_edge(change->signal, change->kind == CHANGE_RISE)) |
				 (profile->reset_pins & bit ? BIT(EVENT_RESET) : 0);

	if (profile->dark_pins & bit && checker->known & BIT(rule_checker_backlight(checker)))
		finding_note_verdict(&checker->dark[change->signal], change->at_us,
				     !is_high(checker, rule_checker_backlight(checker)));
	FOR_EACH_BIT(input, profile_signals(profile, SIGNAL_READY) & checker->known)
		if (checker->ready[input].step == (int)change->signal &&
		    change->kind == CHANGE_RISE)
			finding_note_verdict(&checker->ready[input].finding, change->at_us,
					     is_high(checker, input));
	if (code_bit(checker, change->signal))
		record_code(checker, change, events);
	else
		record(checker, change, events, events);
}

/* Edges of two signals pass if, within their uncertainty, they may be simultaneous. */
static void check_prerequisite(struct rule_checker *checker, unsigned signal,
			       const struct signal_change *change)
{
	struct prerequisite *prerequisite = &checker->prerequisites[signal];
	const struct signal_change *since = &prerequisite->since;

	if (prerequisite->step < 0 ||
	    ~checker->known & (BIT(signal) | BIT((unsigned)prerequisite->step)))
		return;

	const bool unmet =
		is_high(checker, signal) && !is_high(checker, (unsigned)prerequisite->step);
	if (unmet && !prerequisite->unmet)
		prerequisite->since = *change;
	else if (!unmet && prerequisite->unmet)
		finding_note_verdict(&prerequisite->finding, since->at_us,
				     since->signal != change->signal &&
					     change->at_us - change->before_us - change->lead_us <=
						     since->at_us + since->after_us);
	else if (!unmet && is_high(checker, signal) &&
		 (change->signal == signal || prerequisite->finding.count == 0))
		finding_note_verdict(&prerequisite->finding, change->at_us, true);
	prerequisite->unmet = unmet;
}

static void fail_if_unmet(struct prerequisite *prerequisite, int64_t now_us)
{
	if (prerequisite->unmet &&
	    prerequisite->since.at_us + prerequisite->since.after_us <= now_us)
		finding_note_verdict(&prerequisite->finding, prerequisite->since.at_us, false);
	prerequisite->unmet = false;
}

/* An edge that has not come by now fails if its maximum has passed. */
static void end_maximums(struct rule_checker *checker, event_set events, int64_t now_us)
{
	FOR_EACH_BIT(index, checker->history.running_maximums | checker->running_timeouts) {
		const struct rule *rule = &checker->profile->rules[index];

		if (!((rule->from | rule->to) & events))
			continue;
		if (has_end_signal(checker, index) && is_overdue(checker, index, now_us))
			measure(checker, index, &(struct signal_change){ .at_us = now_us }, true);
		checker->history.running_maximums &= ~BIT(index);
		checker->running_timeouts &= ~BIT(index);
	}
}

/* The signal may have moved in the gap, so no wait is measured from its earlier edges. */
static void forget(struct rule_checker *checker, unsigned lost, int64_t now_us)
{
	const event_set edges = BIT(event_edge(lost, false)) | BIT(event_edge(lost, true));

	end_maximums(checker, edges, now_us);
	FOR_EACH_BIT(signal, checker->captured)
		if (signal == lost || checker->prerequisites[signal].step == (int)lost)
			fail_if_unmet(&checker->prerequisites[signal], now_us);
	FOR_EACH_BIT(event, edges)
		checker->history.last_us[event] = -1;
	checker->history.high &= ~BIT(lost);
	checker->known &= ~BIT(lost);
	checker->code.value &= ~code_bit(checker, lost);
}

static void apply(struct rule_checker *checker, const struct signal_change *change)
{
	if (change->kind == CHANGE_LOST) {
		forget(checker, change->signal, change->at_us);
	} else if (change->kind == CHANGE_RISE || change->kind == CHANGE_FALL) {
		record_edge(checker, change);
	} else if (change->kind == CHANGE_DUTY) {
		record(checker, change, BIT(EVENT_DUTY), BIT(EVENT_DUTY));
	} else {
		record(checker, change, 0, 0);
		if (change->kind == CHANGE_STARTS_HIGH)
			checker->code.value |= code_bit(checker, change->signal);
	}
	FOR_EACH_BIT(signal, checker->captured)
		check_prerequisite(checker, signal, change);
}

/* Where 0 % is legal, a PWM that stops while the backlight is on is a change of duty. It counts as
 * "pwm off" only if the backlight is switched before the PWM starts again. */
static void check_change(struct rule_checker *checker, struct signal_change change)
{
	const bool dims = checker->profile->signals[change.signal].kind == SIGNAL_PWM;

	if (change.kind == CHANGE_LOST) {
		checker->at_zero_duty &= !dims && change.signal != rule_checker_backlight(checker);
	} else if (checker->at_zero_duty && change.signal == rule_checker_backlight(checker)) {
		checker->at_zero_duty = false;
		apply(checker, &checker->zero_duty_change);
	} else if (dims && checker->at_zero_duty) {
		checker->at_zero_duty = false;
		change.kind = CHANGE_DUTY;
	} else if (dims && change.kind == CHANGE_FALL &&
		   checker->profile->backlight.min_duty == 0 &&
		   change.signal != rule_checker_backlight(checker) &&
		   is_high(checker, rule_checker_backlight(checker))) {
		checker->at_zero_duty = true;
		checker->zero_duty_change = change;
		rule_checker_note_duty(checker, change.at_us, 0, 0);
		change.kind = CHANGE_DUTY;
	}
	apply(checker, &change);
}

/* A step has an even rank. An option pin or a ready input has the odd rank before its step. */
static int rank_of(const struct profile *profile, unsigned signal)
{
	const int step = profile_find_step(profile, signal);

	if (profile->signals[signal].kind == SIGNAL_READY)
		return 2 * (int)profile_steps_before(profile, signal) - 1;
	return step < 0 ? 2 * (int)profile->pin_steps - 1 : 2 * step;
}

/* Changes in one sample are taken in the order of the profile's sequence. */
static bool comes_before(const struct rule_checker *checker, const struct signal_change *a,
			 const struct signal_change *b)
{
	if (a->at_us != b->at_us)
		return a->at_us < b->at_us;
	if (a->signal == b->signal)
		return false;
	if (a->kind != b->kind)
		return a->kind < b->kind;

	const int distance =
		rank_of(checker->profile, b->signal) - rank_of(checker->profile, a->signal);
	return a->kind == CHANGE_FALL ? distance < 0 : distance > 0;
}

static struct signal_change *queue_at(struct rule_checker *checker, size_t index)
{
	return &checker->queue[(checker->queue_head + index) % RULE_CHECKER_QUEUE_SIZE];
}

void rule_checker_post(struct rule_checker *checker, const struct signal_change *change)
{
	size_t index = checker->queue_count;

	if (index == RULE_CHECKER_QUEUE_SIZE) {
		checker->overflowed = true;
		return;
	}
	for (; index > 0 && comes_before(checker, change, queue_at(checker, index - 1)); index--)
		*queue_at(checker, index) = *queue_at(checker, index - 1);
	*queue_at(checker, index) = *change;
	checker->queue_count++;
}

void rule_checker_advance(struct rule_checker *checker, int64_t until_us)
{
	while (checker->queue_count > 0 && queue_at(checker, 0)->at_us < until_us) {
		check_change(checker, *queue_at(checker, 0));
		checker->queue_head = (checker->queue_head + 1) % RULE_CHECKER_QUEUE_SIZE;
		checker->queue_count--;
	}
}

void rule_checker_finish(struct rule_checker *checker, int64_t end_us)
{
	rule_checker_advance(checker, NEVER);
	FOR_EACH_BIT(signal, checker->captured)
		forget(checker, signal, end_us);
}
