/* Times from the daemon. They come as RFC 3339 in its time zone, and are shown in that zone. */
#pragma once

#include <stddef.h>

/* Appends a time such as "Mon 2027-03-01 07:30". A text that is not a time is appended as it is. */
void local_time_append(char *buffer, size_t size, const char *text);

/* Appends how long it is until then, such as " (in 2 h 5 min)"; nothing for a time in the past. */
void local_time_append_wait(char *buffer, size_t size, const char *text);
