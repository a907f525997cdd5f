/* Between checker.c, which judges the power sequence, and checker-functions.c. */
#pragma once

#include "tests/unit/support/checker.h"

#define MS INT64_C(1000)

static inline int64_t later(int64_t a, int64_t b)
{
	return a > b ? a : b;
}

void checker_require(struct checker *checker, bool holds, int64_t now_us, const char *subject,
		     const char *violation);

/* These two come before the edge is recorded. `first`: it begins a code. */
void checker_judge_edge(struct checker *checker, int64_t now_us, const char *name, bool level);
void checker_judge_code(struct checker *checker, int64_t now_us, const char *name, bool level,
			bool first);

void checker_judge_video(struct checker *checker, int64_t now_us);
