/* The real hardware: each wired signal on a device of the kind that the table selects. */
#pragma once

#include "daemon/hw/device-kind.h"

/* As board_open, with any table of kinds. */
int board_open_kinds(const struct device_kind *const *kinds, const struct hw_setup *setup,
		     struct hw **hw, struct error *error);
