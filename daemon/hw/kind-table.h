/* The table of device kinds. */
#pragma once

#include "daemon/hw/device-kind.h"

/* NULL ends it. */
extern const struct device_kind *const kind_table[];

/* Returns the first kind in the table that takes this wired signal. There always is one. */
const struct device_kind *kind_table_select(const struct device_kind *const *kinds,
					    const struct config *config, unsigned signal);
