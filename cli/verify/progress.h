/* Shows on a terminal how far a long file has been read. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define PROGRESS_PASSES 2

struct progress {
	int64_t file_bytes; /* 0 if nothing is shown */
	unsigned pass;      /* from 0 */
	int shown_percent;
};

void progress_init(struct progress *progress, int fd);
void progress_show(struct progress *progress, int64_t bytes);
void progress_erase(const struct progress *progress);
