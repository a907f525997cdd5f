/* Finds the level of each signal when the hardware has been opened. */
#pragma once

#include "daemon/driver/outputs.h"
#include "daemon/panel/panel.h"

/* What an earlier process left. */
struct predecessor {
	struct hw_requests lines;
	const struct output_record *record; /* NULL after version 0.1, which kept none */
	bool wanted_lit;
};

int start_levels_find(const struct config *config, struct hw *hw,
		      const struct predecessor *predecessor, struct found *found,
		      struct output_record *record, struct error *error);
