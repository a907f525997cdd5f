/* panelctl verify --svg: the capture's waveforms, with a row below them for each failed check. */
#pragma once

#include <jansson.h>

#include "cli/verify/verification.h"

void drawing_print(const struct verification *verification, const json_t *report);
