/* Gives the panel the mode of its DRM connector. DRM sends no event for that, so it polls. */
#pragma once

#include "daemon/inputs/input.h"

struct connector_reader;

int connector_reader_new(const struct input_setup *setup, struct connector_reader **reader);
void connector_reader_free(struct connector_reader *reader);

/* Follows the panel's config. It does not call `changed`. */
void connector_reader_configure(struct connector_reader *reader);

/* After each run of the panel. The connector is read more often while the panel changes. */
void connector_reader_follow(struct connector_reader *reader, const struct panel_status *status);
