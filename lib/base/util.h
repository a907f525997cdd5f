/* Units and the few macros that every part shares. */
#pragma once

#include <stdint.h>

#include "lib/base/libc.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define BIT(index) (UINT64_C(1) << (index))
#define PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Visits the index of each bit that is set, lowest first. `bits` is evaluated once. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `index` is a declarator. */
#define FOR_EACH_BIT(index, bits)                                                                  \
	for (uint64_t index##_left = (bits), index##_done = 1; index##_left && index##_done;       \
	     index##_left &= index##_left - 1)                                                     \
		for (unsigned index = (index##_done = 0, (unsigned)__builtin_ctzll(index##_left)); \
		     !index##_done; index##_done = 1)

/* NOLINTEND(bugprone-macro-parentheses) */

/* Times and durations are int64_t microseconds, on a monotonic clock unless named otherwise. */
#define MILLISECOND INT64_C(1000)
#define SECOND (1000 * MILLISECOND)
#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define NEVER INT64_MAX

/* A duty is in millionths of the period. */
#define DUTY_FULL UINT32_C(1000000)
