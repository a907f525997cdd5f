#include "cli/verify/sample-rate.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/base/util.h"

double sample_rate_parse(const char *text)
{
	static const struct {
		const char *unit;
		double hz;
	} units[] = {
		{ "", 1 },    { "Hz", 1 },    { "k", 1e3 }, { "kHz", 1e3 },
		{ "M", 1e6 }, { "MHz", 1e6 }, { "G", 1e9 }, { "GHz", 1e9 },
	};
	char *unit;
	const double number = strtod(text, &unit);

	unit += strspn(unit, " ");
	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		const double hz = number * units[i].hz;

		if (strcasecmp(unit, units[i].unit) == 0 && hz >= SAMPLE_RATE_MIN_HZ &&
		    hz <= SAMPLE_RATE_MAX_HZ)
			return hz;
	}
	return 0;
}
