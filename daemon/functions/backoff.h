/* The pause before the backlight starts again, after a fault or a loss of video. */
#pragma once

#include "lib/model/config.h"

/* After this long without trouble, the pause is the shortest again. */
#define BACKOFF_RESET_US (10 * MINUTE)

#define BACKOFF_MAX_DOUBLINGS 10U

static inline int64_t backoff_after(const struct fault_config *config, uint32_t earlier_restarts)
{
	return config->backoff_us << MIN(earlier_restarts, BACKOFF_MAX_DOUBLINGS);
}
