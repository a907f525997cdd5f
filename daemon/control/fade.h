/* A brightness that moves evenly toward another. */
#pragma once

#include "lib/base/util.h"

struct fade {
	double from;
	double brightness;   /* where it is now */
	int64_t duration_us; /* 0 when no fade is running */
	int64_t start_us;    /* NEVER until the duty may change */
};

struct fade fade_new(double from, int64_t duration_us);

/* Moves the brightness toward `to`, but not before free_us. Returns when to call again. */
int64_t fade_advance(struct fade *fade, double to, int64_t free_us, int64_t now_us);
