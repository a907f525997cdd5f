#include "lib/model/config.h"

#include <errno.h>
#include <string.h>

bool config_has(const struct config *config, enum signal_kind kind)
{
	return profile_signals(&config->profile, kind) & config->wiring.wired;
}

bool config_watches_video(const struct config *config)
{
	return config->video.connector[0] || config_has(config, SIGNAL_LINK);
}

int config_carrier(const struct config *config, unsigned signal)
{
	if (config->profile.signals[signal].kind == SIGNAL_PWM && config_has(config, SIGNAL_ANALOG))
		return profile_find_kind(&config->profile, SIGNAL_ANALOG);
	return config->wiring.wired & BIT(signal) ? (int)signal : -ENOENT;
}

static bool same_signal(const struct config *a, const struct config *b, unsigned index)
{
	const struct signal *signals[] = { &a->profile.signals[index], &b->profile.signals[index] };
	const struct wire *wires[] = { &a->wiring.wires[index], &b->wiring.wires[index] };

	return strcmp(signals[0]->name, signals[1]->name) == 0 &&
	       signals[0]->kind == signals[1]->kind &&
	       strcmp(wires[0]->where, wires[1]->where) == 0 &&
	       wires[0]->active_low == wires[1]->active_low && wires[0]->bias == wires[1]->bias &&
	       wires[0]->no_readback == wires[1]->no_readback &&
	       signals[0]->level == signals[1]->level;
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
		if (!same_signal(a, b, i))
			return false;
	return true;
}
