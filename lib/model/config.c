#include "lib/model/config.h"

#include <errno.h>
#include <string.h>

const char *const wire_flag_names[] = {
	[WIRE_ACTIVE_LOW] = "active-low",   [WIRE_ACTIVE_HIGH] = "active-high",
	[WIRE_PULL_UP] = "pull-up",         [WIRE_PULL_DOWN] = "pull-down",
	[WIRE_NO_READBACK] = "no-readback", NULL,
};

bool config_has(const struct config *config, enum signal_kind kind)
{
	return profile_signals(&config->profile, kind) & config->wiring.wired;
}

signal_set config_wires(const struct config *config, enum wire_type type)
{
	signal_set signals = 0;

	FOR_EACH_BIT(signal, config->wiring.wired)
		signals |= config->wiring.wires[signal].type == type ? BIT(signal) : 0;
	return signals;
}

signal_set config_video_switch(const struct config *config)
{
	return config_wires(config, WIRE_CONNECTOR) | config_wires(config, WIRE_COMMAND);
}

bool config_is_kernel_owned(const struct config *config)
{
	const signal_set display =
		config->wiring.wired & ~profile_signals(&config->profile, SIGNAL_PRESENCE);

	return display && !(display & config_wires(config, WIRE_LINE));
}

bool config_has_standby(const struct config *config)
{
	const struct profile *profile = &config->profile;

	for (unsigned step = profile->standby_steps; step < profile->step_count; step++)
		if (config_output_for(config, profile->steps[step]) >= 0)
			return true;
	return false;
}

bool config_watches_switch(const struct config *config)
{
	const struct profile *profile = &config->profile;

	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].from & BIT(EVENT_VIDEO))
			return config_wires(config, WIRE_CONNECTOR);
	return false;
}

bool config_watches_video(const struct config *config)
{
	return config->video.connector[0] || config_has(config, SIGNAL_LINK) ||
	       config_watches_switch(config);
}

int config_output_for(const struct config *config, unsigned signal)
{
	if (config->profile.signals[signal].kind == SIGNAL_PWM && config_has(config, SIGNAL_ANALOG))
		return profile_find_kind(&config->profile, SIGNAL_ANALOG);
	return config->wiring.wired & BIT(signal) ? (int)signal : -ENOENT;
}

static bool same_signal(const struct signal *a, const struct signal *b)
{
	return strcmp(a->name, b->name) == 0 && a->kind == b->kind && a->level == b->level;
}

static bool same_wire(const struct wire *a, const struct wire *b)
{
	return a->type == b->type && strcmp(a->where, b->where) == 0 &&
	       a->active_low == b->active_low && a->bias == b->bias &&
	       a->no_readback == b->no_readback;
}

static bool same_sequence(const struct profile *a, const struct profile *b)
{
	return a->step_count == b->step_count && a->standby_steps == b->standby_steps &&
	       a->pin_steps == b->pin_steps && memcmp(a->steps, b->steps, sizeof(a->steps)) == 0 &&
	       memcmp(a->code_pins, b->code_pins, sizeof(a->code_pins)) == 0;
}

bool config_same_hardware(const struct config *a, const struct config *b)
{
	if (strcmp(a->profile.model, b->profile.model) != 0 ||
	    a->profile.signal_count != b->profile.signal_count ||
	    a->wiring.wired != b->wiring.wired || a->analog_gain != b->analog_gain ||
	    a->profile.bus.address != b->profile.bus.address ||
	    !same_sequence(&a->profile, &b->profile) ||
	    a->profile.backlight.frequency_hz != b->profile.backlight.frequency_hz)
		return false;
	for (unsigned i = 0; i < a->profile.signal_count; i++)
		if (!same_signal(&a->profile.signals[i], &b->profile.signals[i]) ||
		    !same_wire(&a->wiring.wires[i], &b->wiring.wires[i]))
			return false;
	return true;
}
