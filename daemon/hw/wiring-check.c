/* Checks each line of [wiring] against what its kind of device accepts. */
#include <errno.h>
#include <string.h>

#include "daemon/hw/hw.h"
#include "daemon/hw/kind-table.h"

static int check_flags(const struct device_kind *kind, const struct wire *wire, struct error *error)
{
	const uint64_t refused = wire->source.flags & ~kind->flags;

	if (!refused)
		return 0;
	if (!kind->flags)
		return error_set(error, -EINVAL, "this signal takes no flags; remove them");
	if (refused & WIRE_PULL_FLAGS)
		return error_set(error, -EINVAL,
				 "a %s has no pull resistor to set; remove the flag", kind->name);
	if (refused & BIT(WIRE_NO_READBACK))
		return error_set(error, -EINVAL, "only a GPIO output takes no-readback; remove it");
	return error_set(error, -EINVAL, "a %s does not take %s; remove the flag", kind->name,
			 wire_flag_names[__builtin_ctzll(refused)]);
}

static bool share_names(const struct device_kind *a, const struct device_kind *b)
{
	return a == b || (!a->separate_names && !b->separate_names);
}

static int check_wire(const struct config *config, unsigned signal, signal_set earlier,
		      struct error *error)
{
	const struct device_kind *kind = kind_table_select(kind_table, config, signal);
	const struct wire *wire = &config->wiring.wires[signal];
	int r = check_flags(kind, wire, error);

	if (r == 0 && kind->check_place)
		r = kind->check_place(wire->where, error);
	if (r < 0)
		return r;
	FOR_EACH_BIT(other, earlier)
		if (strcmp(config->wiring.wires[other].where, wire->where) == 0 &&
		    share_names(kind, kind_table_select(kind_table, config, other)))
			return error_set(error, -EINVAL,
					 "%s is wired to %s already; give each signal its own line",
					 wire->where, config->profile.signals[other].name);
	return 0;
}

static unsigned first_in_file(const struct wiring *wiring, signal_set signals)
{
	unsigned first = (unsigned)__builtin_ctzll(signals);

	FOR_EACH_BIT(signal, signals)
		if (wiring->wires[signal].source.line < wiring->wires[first].source.line)
			first = signal;
	return first;
}

int board_check_wiring(const struct config *config, struct error *error)
{
	const struct wiring *wiring = &config->wiring;

	for (signal_set checked = 0; checked != wiring->wired;) {
		const unsigned signal = first_in_file(wiring, wiring->wired & ~checked);
		const struct wire *wire = &wiring->wires[signal];
		/* A simulation without [wiring] has wires with no place. */
		const int r = wire->where[0] ? check_wire(config, signal, checked, error) : 0;

		if (r < 0)
			return error_prefix(error, r, "%s:%u: %s", wiring->path, wire->source.line,
					    wire->source.key);
		checked |= BIT(signal);
	}
	return 0;
}
