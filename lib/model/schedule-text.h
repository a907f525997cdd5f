/* A schedule's lines, as people write them. */
#pragma once

#include "lib/model/policy-config.h"

#define SCHEDULE_LINE_MAX_BYTES 255

/* Takes "mon-fri 07:30-22:00 40%" or "2027-12-24..2027-12-26 off". A failure adds nothing. */
int schedule_add_line(struct schedule *schedule, const char *line, struct error *error);

/* Writes the entry as a line that schedule_add_line accepts. */
void schedule_write_entry(const struct schedule_entry *entry, char *buffer, size_t size);
