/* The output formats of panelctl trace. `info` is panel.info's result. */
#pragma once

#include "cli/trace/timeline.h"

void trace_write_table(const struct timeline *timeline);
void trace_write_vcd(const struct timeline *timeline, const json_t *info);
int trace_write_svg(const struct timeline *timeline, const json_t *info, struct error *error);
