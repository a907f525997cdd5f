/* What is under way, as the handover has it. */
#pragma once

#include <jansson.h>

#include "daemon/panel/panel.h"

json_t *progress_to_json(const struct panel_progress *progress);
bool progress_from_json(struct panel_progress *progress, json_t *object);

/* Leaves out the sensors' readings, which change all the time. */
bool progress_differs(const struct panel_progress *a, const struct panel_progress *b);
