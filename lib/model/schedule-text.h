/* A schedule's lines, as people write them. */
#pragma once

#include "lib/model/policy-config.h"

#define SCHEDULE_LINE_MAX_BYTES 255

/* Takes "mon-fri 07:30-22:00 40%" or "Mo-Sa 09:00-sunset; Dec 25 off". A failure adds nothing. */
int schedule_add_line(struct schedule *schedule, const char *line, struct error *error);

/* The same for a line that is in use: "1:30-4:30" keeps its meaning on the 24-hour clock. */
int schedule_add_line_in_use(struct schedule *schedule, const char *line, struct error *error);

/* Writes the entry as a line that schedule_add_line accepts. */
void schedule_write_entry(const struct schedule_entry *entry, char *buffer, size_t size);
