/* From temperatures to a cap on the brightness, and past a limit to a shutdown. */
#pragma once

#include "lib/model/policy-config.h"

/* The cap falls evenly across the margin, to this at the limit. */
#define HEAT_LOWEST_CAP 30

struct heat {
	bool seen[TEMPERATURES];
	double held_c[TEMPERATURES]; /* follows a rise at once, and a fall only by whole degrees */
	bool tripped[TEMPERATURES];
	bool cold;
};

/* A sensor that has failed gives no readings, so its last result stays in force. */
void heat_feed(struct heat *heat, const struct heat_config *config, const struct ratings *ratings,
	       enum sensor sensor, double celsius);
void heat_forget(struct heat *heat, enum sensor sensor);

bool heat_is_tripped(const struct heat *heat);
int32_t heat_cap(const struct heat *heat, const struct heat_config *config);
