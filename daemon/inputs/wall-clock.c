#include "daemon/inputs/wall-clock.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "daemon/loop/loop.h"

/* A change of time zone sends no event. */
#define LONGEST_SLEEP_S 60

struct wall_clock {
	struct input_setup setup;
	sd_event_source *timer, *step_source;
	int step_fd;
};

void wall_clock_configure(struct wall_clock *clock)
{
	const int64_t wall_us = clock_wall();
	const int64_t time_s = wall_us / SECOND;
	struct panel_status status;

	tzset();
	panel_set_time(clock->setup.panel, time_s);
	panel_describe(clock->setup.panel, &status);

	const int64_t wake_s = MIN(status.control.next_change_s, time_s + LONGEST_SLEEP_S);
	timer_arm(clock->timer,
		  status.control.schedule->count ? clock_now() + wake_s * SECOND - wall_us : NEVER);
}

static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct wall_clock *clock = data;

	wall_clock_configure(clock);
	clock->setup.changed(clock->setup.data);
	return 0;
}

/* A timer that never expires, but is cancelled whenever the clock is set. */
static int watch_steps(int fd)
{
	const struct itimerspec far = { .it_value.tv_sec = sizeof(time_t) > 4
								   ? (time_t)(INT64_C(1) << 33)
								   : INT32_MAX };

	return timerfd_settime(fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &far, NULL) < 0
		       ? -errno
		       : 0;
}

static int on_step(sd_event_source *source, int fd, uint32_t events, void *data)
{
	uint64_t expiries = 0;

	if (read(fd, &expiries, sizeof(expiries)) < 0)
		watch_steps(fd);
	return on_timer(source, 0, data);
}

int wall_clock_new(const struct input_setup *setup, struct wall_clock **clock)
{
	struct wall_clock *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->setup = *setup;
	made->step_fd = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK);
	*clock = made;

	int r = watch_steps(made->step_fd);
	if (r >= 0)
		r = sd_event_add_io(setup->loop, &made->step_source, made->step_fd, EPOLLIN,
				    on_step, made);
	return r < 0 ? r : timer_new(setup->loop, PRIORITY_NORMAL, on_timer, made, &made->timer);
}

void wall_clock_free(struct wall_clock *clock)
{
	if (!clock)
		return;
	sd_event_source_disable_unref(clock->timer);
	sd_event_source_disable_unref(clock->step_source);
	if (clock->step_fd >= 0)
		close(clock->step_fd);
	free(clock);
}
