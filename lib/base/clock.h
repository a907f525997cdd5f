/* The clocks, in microseconds, and random waits. */
#pragma once

#include "lib/base/util.h"

int64_t clock_now(void);  /* monotonic */
int64_t clock_wall(void); /* since 1970 */

/* For delays, not secrets. Unlike arc4random, it never blocks. The limit is below 2^32. */
int64_t random_below(int64_t limit);
