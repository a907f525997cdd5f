#include "daemon/loop/loop.h"

#include <signal.h>
#include <time.h>

/* Enough for the resolver and for TLS. */
#define THREAD_STACK_BYTES ((size_t)1024 * 1024)

static bool any_thread_stuck;

int timer_new(sd_event *loop, enum priority priority, sd_event_time_handler_t handler, void *data,
	      sd_event_source **timer)
{
	/* An accuracy of 0 would mean the default, 250 ms. */
	const int r = sd_event_add_time(loop, timer, CLOCK_MONOTONIC, UINT64_MAX, 1, handler, data);

	return r < 0 ? r : sd_event_source_set_priority(*timer, priority);
}

void timer_arm(sd_event_source *timer, int64_t at_us)
{
	sd_event_source_set_time(timer, at_us == NEVER ? UINT64_MAX : (uint64_t)MAX(at_us, 0));
	sd_event_source_set_enabled(timer, SD_EVENT_ONESHOT);
}

int thread_start(pthread_t *thread, const char *name, void *(*run)(void *data), void *data)
{
	pthread_attr_t attributes;
	sigset_t all;
	sigset_t before;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);

	const int r = pthread_create(thread, &attributes, run, data);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	pthread_attr_destroy(&attributes);
	if (r == 0)
		pthread_setname_np(*thread, name);
	return -r;
}

bool thread_join(pthread_t thread, int64_t timeout_us)
{
	const int64_t until_us = clock_wall() + timeout_us;
	const struct timespec until = { .tv_sec = (time_t)(until_us / SECOND),
					.tv_nsec = (long)(until_us % SECOND * 1000) };

	if (pthread_timedjoin_np(thread, NULL, &until) == 0)
		return true;
	pthread_detach(thread);
	any_thread_stuck = true;
	return false;
}

bool thread_is_stuck(void)
{
	return any_thread_stuck;
}
