#include "cli/capture/sample-rate.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/base/util.h"

double sample_rate_parse(const char *text)
{
	static const char *const units[] = { "", "Hz", "S/s", "Sa/s", "sps" };
	static const struct {
		const char *name;
		double factor;
	} prefixes[] = { { "", 1 }, { "k", 1e3 }, { "M", 1e6 }, { "G", 1e9 } };
	char *rest;
	const double number = strtod(text, &rest);

	rest += strspn(rest, " ");
	for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++) {
		const size_t length = strlen(prefixes[i].name);
		const double hz = number * prefixes[i].factor;

		if (strncasecmp(rest, prefixes[i].name, length) != 0)
			continue;
		for (size_t j = 0; j < ARRAY_SIZE(units); j++)
			if (strcasecmp(rest + length, units[j]) == 0 && hz >= SAMPLE_RATE_MIN_HZ &&
			    hz <= SAMPLE_RATE_MAX_HZ)
				return hz;
	}
	return 0;
}
