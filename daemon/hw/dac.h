/* A voltage output of an IIO device. Voltages are those at the module's pin, after the gain. */
#pragma once

#include "lib/model/config.h"

struct dac {
	char path[CONFIG_PATH_SIZE]; /* of the raw value */
	bool readable;               /* some drivers can only write */
	double step_uv, offset;      /* volts = (raw + offset) * step */
};

/* It holds nothing open, and so needs no closing. */
int dac_find(struct dac *dac, const struct wire *wire, double gain, struct error *error);

int dac_get(const struct dac *dac, uint32_t *microvolts);

/* It rounds down, so a limit is never passed. */
int dac_set(const struct dac *dac, uint32_t microvolts);
