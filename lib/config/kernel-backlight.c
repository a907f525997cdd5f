#include "lib/config/kernel-backlight.h"

#include <errno.h>

int kernel_backlight_add_signal(struct profile *profile, struct error *error)
{
	if (profile->signal_count == PROFILE_MAX_SIGNALS)
		return error_set(
			error, -E2BIG,
			"it counts as a signal, and the profile has the limit of %d; remove "
			"a signal that you do not wire",
			PROFILE_MAX_SIGNALS);
	profile->signals[profile->signal_count] =
		(struct signal){ .name = KERNEL_BACKLIGHT_KEY, .kind = SIGNAL_OUTPUT };
	return (int)profile->signal_count++;
}

/* The PWM, and "blon" or else the last step. Without either, no step is known to be a backlight. */
static signal_set replaced_steps(const struct profile *profile)
{
	const int blon = profile_find_signal(profile, "blon");
	const bool has_blon = blon >= 0 && profile_find_step(profile, (unsigned)blon) >=
						   (int)profile->standby_steps;
	const signal_set pwm = profile_signals(profile, SIGNAL_PWM);
	const unsigned last = profile->steps[profile->step_count - 1];

	if (has_blon)
		return pwm | BIT((unsigned)blon);
	return pwm || profile->signals[last].implicit ? pwm | BIT(last) : 0;
}

static event_set both_edges(signal_set signals)
{
	event_set edges = 0;

	FOR_EACH_BIT(signal, signals)
		edges |= UINT64_C(3) << event_edge(signal, false);
	return edges;
}

static event_set move_edges(event_set events, signal_set from, unsigned to)
{
	FOR_EACH_BIT(event, events & both_edges(from))
		events = (events & ~BIT(event)) | BIT(event_edge(to, event % 2));
	return events;
}

/* Whether the rule only orders the PWM and the enable within one power-up or power-down. */
static bool is_between(const struct rule *rule, signal_set replaced)
{
	return !((rule->from | rule->to) & ~both_edges(replaced)) &&
	       move_edges(rule->from, replaced, 0) == move_edges(rule->to, replaced, 0);
}

/* The new step stands where the later of the two stood, or else last. */
static void replace_in_sequence(struct profile *profile, signal_set replaced, unsigned backlight)
{
	unsigned count = 0;

	if (!replaced) {
		profile->steps[profile->step_count++] = backlight;
		return;
	}
	for (unsigned step = 0; step < profile->step_count; step++) {
		const unsigned signal = profile->steps[step];

		profile->steps[step] = 0;
		if (!(replaced & BIT(signal)))
			profile->steps[count++] = signal;
		else if (replaced == BIT(signal))
			profile->steps[count++] = backlight;
		replaced &= ~BIT(signal);
	}
	profile->step_count = count;
}

int kernel_backlight_replace_steps(struct config *config, struct error *error)
{
	struct profile *profile = &config->profile;
	const signal_set wire = config_wires(config, WIRE_BACKLIGHT);

	if (!wire)
		return 0;

	const unsigned backlight = (unsigned)__builtin_ctzll(wire);
	const signal_set replaced = replaced_steps(profile);
	const signal_set unused = replaced | profile_signals(profile, SIGNAL_ANALOG);

	if (unused & config->wiring.wired)
		return error_set(
			error, -EINVAL,
			"[wiring] has both " KERNEL_BACKLIGHT_KEY " and %s, and the first takes "
			"the place of the second; remove one",
			profile->signals[__builtin_ctzll(unused & config->wiring.wired)].name);
	replace_in_sequence(profile, replaced, backlight);
	FOR_EACH_BIT(signal, unused) {
		profile->signals[signal].kind = SIGNAL_OUTPUT;
		profile->signals[signal].required = false;
	}
	profile->signals[backlight].kind = SIGNAL_PWM;
	for (struct rule *rule = profile->rules; rule < profile->rules + profile->rule_count;
	     rule++) {
		if (is_between(rule, replaced))
			continue;
		rule->from = move_edges(rule->from, replaced, backlight);
		rule->to = move_edges(rule->to, replaced, backlight);
	}
	return 0;
}
