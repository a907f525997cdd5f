#include "daemon/driver/start-levels.h"

#include <string.h>

struct search {
	const struct config *config;
	struct hw *hw;
	struct found *found;
	struct output_record *record;
	unsigned signal; /* the one in use, for an error */
};

static int write_signal(struct search *search, unsigned signal, uint32_t value)
{
	search->signal = signal;
	return search->hw->ops->write(search->hw, signal, value);
}

static int read_signal(struct search *search, unsigned signal)
{
	const enum signal_kind kind = search->config->profile.signals[signal].kind;
	struct hw *hw = search->hw;
	uint32_t value = 0;

	search->signal = signal;
	if (kind == SIGNAL_BUS || (kind == SIGNAL_ANALOG && hw->unreadable & BIT(signal)))
		return 0;

	const int r = hw->ops->read(hw, signal, &value);
	const bool pin_is_high = value != search->config->wiring.wires[signal].active_low;

	search->found->high |= value ? BIT(signal) : 0;
	if (kind == SIGNAL_PWM)
		search->found->duty = value;
	if (pin_is_high)
		search->record->confirmed |= hw->read_after_write & ~hw->unreadable & BIT(signal);
	return r;
}

static signal_set steps_beneath_pwm(const struct profile *profile)
{
	const unsigned pwm = (unsigned)profile_find_kind(profile, SIGNAL_PWM);

	return profile_steps(profile, (unsigned)profile_find_step(profile, pwm));
}

/*
 * Version 0.1 left no record. It kept the order, so all that lies beneath a running PWM is high.
 * Where nothing at all reads high, every line counts as high and is taken down in order.
 */
static signal_set guess_levels(const struct search *search, signal_set unproven, bool wanted_lit)
{
	const struct profile *profile = &search->config->profile;
	struct found *found = search->found;

	if (found->duty == 0) {
		found->levels_unknown = unproven == search->hw->read_after_write;
		return found->levels_unknown ? unproven : found->high;
	}
	if (!(steps_beneath_pwm(profile) & unproven & ~found->high))
		return found->high;
	found->levels_unknown = !wanted_lit;
	return profile_steps(profile, profile->step_count) |
	       (wanted_lit ? profile_default_pins(profile) : unproven);
}

/* A line that has never read a high pin is where the predecessor put it. */
static int inherit_lines(struct search *search, const struct predecessor *predecessor)
{
	const struct output_record *left = predecessor->record;
	struct output_record *record = search->record;
	int r = 0;

	if (left)
		record->confirmed |= left->confirmed & ~search->hw->unreadable;

	const signal_set unproven = search->hw->read_after_write & ~record->confirmed;
	const signal_set high =
		left ? left->written : guess_levels(search, unproven, predecessor->wanted_lit);

	search->found->high = (search->found->high & ~unproven) | (high & unproven);
	record->blind = left ? left->blind & unproven : 0;
	/* The record is made before the write, so this finishes one that a kill has interrupted. */
	FOR_EACH_BIT(signal, left ? unproven : 0)
		if (r == 0)
			r = write_signal(search, signal, high >> signal & 1);
	return r;
}

/* The analogue input does the work of the PWM's step. */
static int find_analog_level(struct search *search, unsigned signal)
{
	const struct profile *profile = &search->config->profile;
	const signal_set beneath = search->config->wiring.wired & steps_beneath_pwm(profile);
	const bool unreadable = search->hw->unreadable & BIT(signal);
	struct found *found = search->found;
	const bool high = unreadable ? beneath && (found->high & beneath) == beneath
				     : found->high & BIT(signal);

	found->high &= ~BIT(signal);
	if (high)
		found->high |= profile_signals(profile, SIGNAL_PWM);
	/* A DAC that cannot be read starts at 0 V, unless the backlight may be using it. */
	if (unreadable && !(found->high & profile_steps(profile, profile->step_count) & ~beneath))
		return write_signal(search, signal, 0);
	return 0;
}

/*
 * A command's video is as the predecessor left it. With no predecessor it counts as on wherever the
 * module has power. After a switch that was not confirmed, the video may be on or off.
 */
static void find_video_level(struct search *search, unsigned signal,
			     const struct output_record *left)
{
	const struct config *config = search->config;
	const struct profile *profile = &config->profile;
	const signal_set before =
		profile_steps(profile, (unsigned)profile_find_step(profile, signal));
	struct found *found = search->found;
	const bool assumed = left ? left->written & BIT(signal)
				  : !(before & config->wiring.wired & ~found->high);

	if (config->wiring.wires[signal].type == WIRE_COMMAND)
		found->high = (found->high & ~BIT(signal)) | (assumed ? BIT(signal) : 0);
	if (left && left->pending & BIT(signal)) {
		found->high |= BIT(signal);
		found->levels_unknown = true;
		search->record->pending = BIT(signal);
	}
}

int start_levels_find(const struct config *config, struct hw *hw,
		      const struct predecessor *predecessor, struct found *found,
		      struct output_record *record, struct error *error)
{
	struct search search = { config, hw, found, record, 0 };
	int r = 0;

	*found = (struct found){ .high = 0 };
	*record = (struct output_record){ .confirmed = hw->readable & ~hw->unreadable };
	FOR_EACH_BIT(signal, config->wiring.wired)
		if (r == 0)
			r = read_signal(&search, signal);
	if (r == 0 && predecessor->lines.count > 0)
		r = inherit_lines(&search, predecessor);
	FOR_EACH_BIT(signal, config_video_switch(config))
		find_video_level(&search, signal, predecessor->record);
	if (r == 0 && config_has(config, SIGNAL_ANALOG))
		r = find_analog_level(&search,
				      (unsigned)profile_find_kind(&config->profile, SIGNAL_ANALOG));
	if (r < 0)
		return error_set(error, r, "cannot read %s: %s; check its wiring and driver",
				 config->profile.signals[search.signal].name, strerror(-r));
	record->written = found->high & (hw->read_after_write | config_video_switch(config));
	return 0;
}
