#include "lib/model/profile.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

const char *const signal_kind_names[] = {
	[SIGNAL_OUTPUT] = "output",
	[SIGNAL_PWM] = "pwm",
	[SIGNAL_ANALOG] = "analog",
	[SIGNAL_PIN] = "pin",
	[SIGNAL_FAULT] = "fault",
	[SIGNAL_LINK] = "link",
	[SIGNAL_SENSE] = "sense",
	[SIGNAL_BUS] = "bus",
	[SIGNAL_READY] = "ready",
	[SIGNAL_PRESENCE] = "presence",
	NULL,
};

static const char *const event_names[EVENT_COUNT] = {
	[EVENT_DUTY] = "duty change",      [EVENT_FAULT_CHECK] = "fault check",
	[EVENT_CODE] = "pin code",         [EVENT_COMMAND] = "pin command",
	[EVENT_AUTO_BLANK] = "auto blank", [EVENT_TRANSFER] = "i2c transfer",
	[EVENT_RESET] = "mode change",     [EVENT_VIDEO] = "video valid",
	[EVENT_PICTURE] = "picture valid",
};

/* Indexed by the two bits that a signal has in an event_set. */
static const char *const edge_names[] = { NULL, "off", "on", "change" };

int profile_find_signal(const struct profile *profile, const char *name)
{
	for (unsigned i = 0; i < profile->signal_count; i++)
		if (strcasecmp(profile->signals[i].name, name) == 0)
			return (int)i;
	return -ENOENT;
}

int profile_find_kind(const struct profile *profile, enum signal_kind kind)
{
	const signal_set signals = profile_signals(profile, kind);

	return signals ? __builtin_ctzll(signals) : -ENOENT;
}

signal_set profile_signals(const struct profile *profile, enum signal_kind kind)
{
	signal_set signals = 0;

	for (unsigned i = 0; i < profile->signal_count; i++)
		if (profile->signals[i].kind == kind)
			signals |= BIT(i);
	return signals;
}

int profile_find_step(const struct profile *profile, unsigned signal)
{
	for (unsigned i = 0; i < profile->step_count; i++)
		if (profile->steps[i] == signal)
			return (int)i;
	return -ENOENT;
}

signal_set profile_inputs(const struct profile *profile)
{
	signal_set inputs = 0;

	for (unsigned i = 0; i < profile->signal_count; i++)
		if (profile_kind_is_input(profile->signals[i].kind))
			inputs |= BIT(i);
	return inputs;
}

signal_set profile_default_pins(const struct profile *profile)
{
	signal_set high = 0;

	FOR_EACH_BIT(pin, profile_signals(profile, SIGNAL_PIN))
		high |= profile->signals[pin].level ? BIT(pin) : 0;
	return high;
}

static signal_set set_of(const unsigned *signals, unsigned count)
{
	signal_set set = 0;

	for (unsigned i = 0; i < count; i++)
		set |= BIT(signals[i]);
	return set;
}

signal_set profile_code_pins(const struct profile *profile)
{
	return set_of(profile->code_pins, profile->code_pin_count);
}

signal_set profile_steps(const struct profile *profile, unsigned count)
{
	return set_of(profile->steps, count);
}

event_set profile_ready_events(const struct profile *profile)
{
	event_set events = 0;

	FOR_EACH_BIT(input, profile_signals(profile, SIGNAL_READY))
		events |= BIT(event_edge(input, true));
	return events;
}

unsigned profile_first_rise(const struct profile *profile, event_set events)
{
	unsigned step = 0;

	while (step < profile->step_count &&
	       !(events & BIT(event_edge(profile->steps[step], true))))
		step++;
	return step;
}

unsigned profile_steps_before(const struct profile *profile, unsigned input)
{
	const event_set good = BIT(event_edge(input, true));
	unsigned steps = profile->step_count;

	for (const struct rule *rule = profile->rules; rule < profile->rules + profile->rule_count;
	     rule++) {
		if (rule->from & good)
			steps = MIN(steps, profile_first_rise(profile, rule->to));
		if (rule->to & good)
			steps = MIN(steps, profile_first_rise(profile, rule->from) + 1);
	}
	return steps;
}

unsigned profile_steps_for(const struct profile *profile, enum power power)
{
	return power == POWER_ON        ? profile->step_count
	       : power == POWER_STANDBY ? profile->standby_steps
					: 0;
}

static event_set find_event(const struct profile *profile, const char *subject, const char *verb)
{
	char phrase[2 * PROFILE_NAME_SIZE + 2] = "";

	text_append(phrase, sizeof(phrase), "%s %s", subject, verb);
	for (unsigned event = EVENT_DUTY; event < EVENT_COUNT; event++)
		if (strcasecmp(phrase, event_names[event]) == 0)
			return BIT(event);

	const int signal = profile_find_signal(profile, subject);
	if (signal < 0)
		return 0;

	const enum signal_kind kind = profile->signals[signal].kind;
	if (kind == SIGNAL_READY && strcasecmp(verb, "good") == 0)
		return BIT(event_edge((unsigned)signal, true));
	if (kind != SIGNAL_OUTPUT && kind != SIGNAL_PWM && kind != SIGNAL_PIN)
		return 0;
	for (event_set edges = 1; edges < ARRAY_SIZE(edge_names); edges++)
		if (strcasecmp(verb, edge_names[edges]) == 0)
			return edges << event_edge((unsigned)signal, false);
	return 0;
}

static int unknown_event(const char *text, struct error *error)
{
	char others[256] = "";

	for (unsigned event = EVENT_DUTY; event < EVENT_COUNT; event++)
		text_list(others, sizeof(others), event_names[event]);
	return error_set(error, -EINVAL,
			 "\"%s\" is no edge; write an output or pin from [signals] followed by on, "
			 "off or change, a ready input followed by good, or one of: %s; join "
			 "several with \"or\"",
			 text, others);
}

int profile_parse_events(const struct profile *profile, const char *text, event_set *events,
			 struct error *error)
{
	char copy[256];
	char *rest = NULL;

	*events = 0;
	if (!text_copy(copy, sizeof(copy), text))
		return unknown_event(text, error);
	for (char *start = copy;; start = NULL) {
		const char *subject = strtok_r(start, " \t", &rest);
		const char *verb = subject ? strtok_r(NULL, " \t", &rest) : NULL;
		const event_set found = verb ? find_event(profile, subject, verb) : 0;

		if (!found)
			return unknown_event(text, error);
		*events |= found;

		const char *conjunction = strtok_r(NULL, " \t", &rest);
		if (!conjunction)
			return 0;
		if (strcasecmp(conjunction, "or") != 0)
			return unknown_event(text, error);
	}
}

void profile_describe_events(const struct profile *profile, event_set events, char *buffer,
			     size_t size)
{
	buffer[0] = '\0';
	for (unsigned i = 0; i < profile->signal_count; i++) {
		const char *edge = edge_names[events >> event_edge(i, false) & 3];

		if (edge && profile->signals[i].kind == SIGNAL_READY)
			edge = "good";
		if (edge)
			text_append(buffer, size, "%s%s %s", buffer[0] ? " or " : "",
				    profile->signals[i].name, edge);
	}
	for (unsigned event = EVENT_DUTY; event < EVENT_COUNT; event++)
		if (events & BIT(event))
			text_append(buffer, size, "%s%s", buffer[0] ? " or " : "",
				    event_names[event]);
}
