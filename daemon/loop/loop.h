/* The timers of the one event loop, and the threads beside it. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <systemd/sd-event.h>

#include "lib/base/clock.h"

/* Among sources that are ready together, the lowest goes first. */
enum priority {
	PRIORITY_INPUT = -20, /* before the edges, so that no old level is used */
	PRIORITY_EDGE = -10,
	PRIORITY_NORMAL = 0,
};

/* A timer starts idle, and fires once for each time that it is armed. NEVER disarms it. */
int timer_new(sd_event *loop, enum priority priority, sd_event_time_handler_t handler, void *data,
	      sd_event_source **timer);
void timer_arm(sd_event_source *timer, int64_t at_us);

/* Starts a thread with a small stack and all signals blocked. */
int thread_start(pthread_t *thread, const char *name, void *(*run)(void *data), void *data);

/* For the exit. Returns false if it is stuck in a call; what it uses must then never be freed. */
bool thread_join(pthread_t thread, int64_t timeout_us);

/* Whether a thread is still running, so that the libraries' exit handlers must not run. */
bool thread_is_stuck(void);
