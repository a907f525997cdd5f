/* A window of a schedule's rule, as text: "07:30-22:00 40%", "4-7pm", "sunset-30min to 23:00". */
#pragma once

#include "lib/model/policy-config.h"

#define WINDOW_WHOLE_DAY "24/7|24x7|24 hours a day|24 hours|24hours|24 hrs|24hrs|all day"
#define WINDOW_TIME_WORDS "sunrise|sunset|noon|midday|midnight"

/* Whether something comes next that can only be a window. */
bool window_is_next(const char *at);

/*
 * Fills the times and the brightness. `previous` is the rule's window before this one, or NULL.
 * With `literal`, a window such as 1:30-4:30 is read on the 24-hour clock, and not refused.
 */
int window_take(const char **at, const struct schedule_entry *previous, bool literal,
		struct schedule_entry *entry, struct error *error);

/* Appends to the buffer. */
void window_write(const struct schedule_entry *entry, char *buffer, size_t size);
