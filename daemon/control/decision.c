#include "daemon/control/decision.h"

#include "lib/model/dimming.h"

#define AUTOMATIC_FADE_US (3 * SECOND)

static bool commands(const struct claims *claims, enum setting setting)
{
	return claims->command && claims->command->given & BIT(setting);
}

static enum power choose_power(const struct claims *claims, const struct decision *last)
{
	const enum power set = (enum power)claims->power.value;

	if (claims->temporary_power.holds)
		return (enum power)claims->temporary_power.value;
	if (claims->power.holds)
		return set;
	switch (claims->schedule.kind) {
	case SCHEDULE_WAITS:
		return last->temporary_power ? set : last->wanted_power;
	case SCHEDULE_SETS:
		return claims->schedule.power;
	case SCHEDULE_LIMITS:
		return MIN(set, claims->schedule.power);
	default:
		return set;
	}
}

static int32_t choose_brightness(const struct claims *claims, const struct decision *last,
				 enum decider *by)
{
	const bool waits = !last->temporary_brightness &&
			   (claims->awaits_light || claims->schedule.kind == SCHEDULE_WAITS);
	const struct {
		int32_t brightness; /* 0 if it does not apply */
		enum decider by;
	} sources[] = {
		{ claims->temporary_brightness.holds ? claims->temporary_brightness.value : 0,
		  BY_PERSON },
		{ claims->brightness.holds ? claims->brightness.value : 0, BY_PERSON },
		{ claims->schedule.brightness, BY_SCHEDULE },
		{ claims->ambient_brightness, BY_AMBIENT },
		{ waits ? last->wanted_brightness : claims->brightness.value, BY_PERSON },
	};
	size_t i = 0;

	while (i + 1 < ARRAY_SIZE(sources) && !sources[i].brightness)
		i++;
	*by = claims->brightness_cap < sources[i].brightness ? BY_HEAT : sources[i].by;
	return sources[i].brightness;
}

/* The first reason that turns the panel off. */
static enum reason reason_for_off(const struct claims *claims)
{
	const uint64_t reasons = claims->reasons & ~BIT(REASON_VIDEO);

	return reasons ? (enum reason)__builtin_ctzll(reasons) : REASON_NONE;
}

static struct fade choose_fade(const struct claims *claims, const struct decision *last,
			       const struct decision *next)
{
	const bool on = next->wanted_power == POWER_ON;
	const bool changed = next->wanted_power != last->wanted_power ||
			     (on && next->wanted_brightness != last->wanted_brightness);
	const double from = claims->lit ? last->fade.brightness : BRIGHTNESS_MIN;
	const bool visible = on || (claims->lit && last->power_with_video == POWER_ON);

	if (!visible || reason_for_off(claims) != REASON_NONE)
		return fade_new(from, 0);
	/* A brightness has no part in a fade to black. */
	if (commands(claims, SETTING_POWER) || (on && commands(claims, SETTING_BRIGHTNESS))) {
		const int64_t transition_us = claims->command->transition_us;
		const bool repeats = !changed && (last->fade.duration_us == 0 ||
						  last->fade.duration_us == transition_us);

		return repeats ? last->fade : fade_new(from, transition_us);
	}
	if (!changed)
		return last->fade;

	const bool stays_lit = claims->lit && on && last->wanted_power == POWER_ON;
	return fade_new(from, stays_lit ? AUTOMATIC_FADE_US : 0);
}

/* The span of a stagger that starts now, or -1 if nothing starts or ends one. */
static int64_t new_stagger_span(const struct claims *claims, const struct decision *last,
				const struct decision *next)
{
	const bool has_cooled = last->overheated && !next->overheated;

	if (commands(claims, SETTING_POWER))
		return claims->command->stagger_us;
	if (claims->restart_stagger_us > 0)
		return claims->restart_stagger_us;
	if (next->wanted_power > last->wanted_power || (has_cooled && claims->stagger_us > 0))
		return claims->stagger_us;
	return -1;
}

static struct stagger choose_stagger(const struct claims *claims, const struct decision *last,
				     const struct decision *next, int64_t now_us)
{
	const int64_t span_us = new_stagger_span(claims, last, next);
	struct stagger stagger = last->stagger;

	if (span_us >= 0) {
		/* Otherwise all shares that end within the wait after power-off start together. */
		const int64_t from_us = MAX(now_us, claims->power_free_us);
		const int64_t until_us =
			from_us + (int64_t)((double)span_us * claims->stagger_share);
		/* A command that is sent again and again must not delay the power-up for ever. */
		const bool repeats = now_us < stagger.until_us && span_us <= stagger.span_us;

		stagger = (struct stagger){ repeats ? MIN(until_us, stagger.until_us) : until_us,
					    span_us, last->power_with_video };
	}
	if (stagger.span_us == 0 || now_us >= stagger.until_us || claims->lit ||
	    next->wanted_power <= stagger.limit)
		return (struct stagger){ .until_us = 0 };
	return stagger;
}

static void choose_target(const struct claims *claims, struct decision *next)
{
	next->power = next->wanted_power;
	next->reason = reason_for_off(claims);
	if (next->reason != REASON_NONE) {
		next->power = POWER_OFF;
	} else if (next->stagger.until_us) {
		next->power = next->stagger.limit;
		next->reason = REASON_STAGGER;
	} else if (next->fade.duration_us > 0) {
		next->power = POWER_ON;
	}
	next->power_with_video = next->power;
	if (next->power == POWER_ON && claims->reasons & BIT(REASON_VIDEO)) {
		next->power = POWER_STANDBY;
		next->reason = REASON_VIDEO;
	}
	next->brightness = MIN(next->fade.brightness, claims->brightness_cap);
}

static enum decider name_decider(const struct claims *claims, const struct decision *next)
{
	const bool on = next->wanted_power == POWER_ON;

	if (claims->reasons & BIT(REASON_FAULT))
		return BY_FAULT;
	if (next->overheated || (on && (claims->reasons & BIT(REASON_NO_TEMPERATURE) ||
					next->brightness_by == BY_HEAT)))
		return BY_HEAT;
	if (claims->temporary_power.holds)
		return claims->by_presence ? BY_PRESENCE : BY_PERSON;
	/* A brightness is not why a panel is dark. */
	if (claims->power.holds ||
	    (on && (claims->brightness.holds || claims->temporary_brightness.holds)))
		return BY_PERSON;
	if (claims->schedule.kind != SCHEDULE_NONE &&
	    (claims->schedule.kind != SCHEDULE_LIMITS || claims->schedule.power != POWER_ON))
		return BY_SCHEDULE;
	return on ? next->brightness_by : BY_PERSON;
}

struct decision decide(const struct claims *claims, const struct decision *last, int64_t now_us)
{
	struct decision next = { .wanted_power = choose_power(claims, last),
				 .overheated = claims->reasons & BIT(REASON_HEAT),
				 .temporary_power = claims->temporary_power.holds,
				 .temporary_brightness = claims->temporary_brightness.holds };

	next.wanted_brightness = choose_brightness(claims, last, &next.brightness_by);
	next.stagger = choose_stagger(claims, last, &next, now_us);
	next.fade = choose_fade(claims, last, &next);
	next.wake_us = fade_advance(
		&next.fade, next.wanted_power == POWER_ON ? next.wanted_brightness : BRIGHTNESS_MIN,
		claims->lit ? claims->duty_free_us : NEVER, now_us);
	if (next.stagger.until_us)
		next.wake_us = MIN(next.wake_us, next.stagger.until_us);
	choose_target(claims, &next);
	next.decided_by = name_decider(claims, &next);
	return next;
}
