/* The results of a verification, as the JSON that `verify --json` prints. */
#pragma once

#include <jansson.h>

#include "cli/verify/verification.h"

json_t *report_new(const struct verification *verification);

/* How many checks have this result: "pass", "fail" or "not seen". */
size_t report_count(const json_t *report, const char *result);

/* An object's number, or NAN for null. */
double report_number(const json_t *object, const char *key);
