#include "daemon/caretaker.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

#include "daemon/probe.h"

/* A change of time zone sends no event. */
#define LONGEST_SLEEP_S 60

/* Conditions that are told of when they begin and when they end. */
enum concern {
	CONCERN_SHUTDOWN,
	CONCERN_CAP,
	CONCERN_COLD,
	CONCERN_CLOCK,
	CONCERN_REST,
	CONCERN_SENSOR, /* and one more for each further sensor */
	CONCERN_COUNT = CONCERN_SENSOR + SENSOR_COUNT,
};

static const struct {
	const char *code, *begins, *ends;
} concerns[] = {
	[CONCERN_SHUTDOWN] = { "heat",
			       "a temperature is past the module's limit, so the panel stays off "
			       "until it has cooled",
			       "the panel has cooled" },
	[CONCERN_CAP] = { "heat",
			  "a temperature is near the module's limit, so the brightness is capped",
			  "the brightness is no longer capped" },
	[CONCERN_COLD] = { "cold",
			   "it is cold: the picture responds slowly, and a lamp may be hard to "
			   "start",
			   "it is no longer cold" },
	[CONCERN_CLOCK] = { "clock",
			    "the clock is not set, so the schedule waits and the last state holds",
			    "the schedule no longer waits for the clock" },
	[CONCERN_REST] = { "rest",
			   "the panel has been lit for long without a rest, and a still picture "
			   "may stick; turn it off for a while",
			   "the panel is resting" },
	[CONCERN_SENSOR] = { "sensor", NULL, "a sensor that had failed is no longer failing" },
};

struct caretaker {
	struct daemon *daemon;
	sd_event_source *schedule_timer, *usage_timer, *step_source;
	int step_fd;
	struct probe *probes[SENSOR_COUNT];
	uint64_t told; /* a bit for each concern */
};

static void reconcile(void *data)
{
	daemon_reconcile(((struct caretaker *)data)->daemon);
}

void caretaker_tick(struct caretaker *caretaker)
{
	struct daemon *daemon = caretaker->daemon;
	struct policy *policy = &daemon->policy;
	const bool scheduled = policy_schedule(policy, &daemon->config)->count > 0;
	const int64_t wall_us = clock_wall();
	const int64_t time_s = wall_us / SECOND;

	if (scheduled)
		tzset();
	policy_tick(policy, &daemon->config, time_s);

	const int64_t wake_s = MIN(policy->next_change_s, time_s + LONGEST_SLEEP_S);
	timer_arm(caretaker->schedule_timer,
		  scheduled ? clock_now() + wake_s * SECOND - wall_us : NEVER);
}

static int on_schedule(sd_event_source *source, uint64_t due_us, void *data)
{
	caretaker_tick(data);
	reconcile(data);
	return 0;
}

static int on_usage(sd_event_source *source, uint64_t due_us, void *data)
{
	reconcile(data);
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
	return on_schedule(source, 0, data);
}

void caretaker_configure(struct caretaker *caretaker)
{
	for (unsigned i = 0; i < SENSOR_COUNT; i++)
		probe_configure(caretaker->probes[i]);
	caretaker_tick(caretaker);
}

static uint64_t present_concerns(const struct daemon *daemon)
{
	const struct policy *policy = &daemon->policy;
	const struct heat *heat = &policy->sensors.heat;
	const bool present[CONCERN_SENSOR] = {
		[CONCERN_SHUTDOWN] = heat_is_tripped(heat),
		[CONCERN_CAP] = daemon->driver.panel.brightness_cap < BRIGHTNESS_MAX,
		[CONCERN_COLD] = heat->cold,
		[CONCERN_CLOCK] =
			!policy->clock_set && policy_schedule(policy, &daemon->config)->count > 0,
		[CONCERN_REST] = usage_needs_rest(&policy->usage, &daemon->config.policy),
	};
	uint64_t bits = 0;

	for (unsigned i = 0; i < CONCERN_COUNT; i++)
		if (i < CONCERN_SENSOR ? present[i]
				       : policy->sensors.states[i - CONCERN_SENSOR].problem.text[0])
			bits |= BIT(i);
	return bits;
}

void caretaker_update(struct caretaker *caretaker)
{
	struct daemon *daemon = caretaker->daemon;

	timer_arm(caretaker->usage_timer,
		  usage_count(&daemon->policy.usage, &daemon->driver.panel, clock_now()));

	const uint64_t present = present_concerns(daemon);
	FOR_EACH_BIT(i, present ^ caretaker->told) {
		const unsigned row = MIN(i, CONCERN_SENSOR);
		const char *begins =
			i < CONCERN_SENSOR
				? concerns[row].begins
				: daemon->policy.sensors.states[i - CONCERN_SENSOR].problem.text;

		if (present & BIT(i))
			daemon_warn(daemon, concerns[row].code, begins);
		else
			daemon_event(daemon, &(struct panel_event){ PANEL_EVENT_RECOVERED,
								    concerns[row].code,
								    concerns[row].ends });
	}
	caretaker->told = present;
}

int caretaker_new(struct daemon *daemon, struct caretaker **caretaker)
{
	struct caretaker *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->daemon = daemon;
	made->step_fd = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK);
	*caretaker = made;

	int r = watch_steps(made->step_fd);
	if (r >= 0)
		r = sd_event_add_io(daemon->loop, &made->step_source, made->step_fd, EPOLLIN,
				    on_step, made);
	if (r >= 0)
		r = timer_new(daemon->loop, PRIORITY_NORMAL, on_schedule, made,
			      &made->schedule_timer);
	if (r >= 0)
		r = timer_new(daemon->loop, PRIORITY_NORMAL, on_usage, made, &made->usage_timer);
	for (unsigned i = 0; i < SENSOR_COUNT && r >= 0; i++)
		r = probe_new(&(struct probe_setup){ daemon->loop, &daemon->config,
						     &daemon->policy.sensors, i, reconcile, made },
			      &made->probes[i]);
	return r;
}

void caretaker_free(struct caretaker *caretaker)
{
	if (!caretaker)
		return;
	for (unsigned i = 0; i < SENSOR_COUNT; i++)
		probe_free(caretaker->probes[i]);
	sd_event_source_disable_unref(caretaker->schedule_timer);
	sd_event_source_disable_unref(caretaker->usage_timer);
	sd_event_source_disable_unref(caretaker->step_source);
	if (caretaker->step_fd >= 0)
		close(caretaker->step_fd);
	free(caretaker);
}
