/* A schedule as a JSON array of lines, and times as RFC 3339 text. */
#pragma once

#include <jansson.h>

#include "lib/model/policy-config.h"

json_t *schedule_to_json(const struct schedule *schedule);
int schedule_from_json(struct schedule *schedule, const json_t *lines, struct error *error);

/* In local time with its offset; null for 0 and NEVER. */
json_t *time_to_json(int64_t time_s);
