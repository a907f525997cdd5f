#include "daemon/loop/poller.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/job.h"
#include "lib/base/text.h"

#define READ_TIMEOUT_US (5 * SECOND)
#define EXIT_TIMEOUT_US (200 * MILLISECOND)

struct poller {
	struct poller_handlers handlers;
	sd_event_source *timer;
	char name[POLLER_NAME_SIZE];
	int64_t interval_us;

	struct job job;
	char job_name[POLLER_NAME_SIZE];
	bool first;
};

static void read_device(void *data)
{
	const struct poller *poller = data;

	poller->handlers.read(poller->handlers.data, poller->job_name, poller->first);
}

static void on_read(void *data)
{
	const struct poller *poller = data;

	if (strcmp(poller->job_name, poller->name) != 0) {
		timer_arm(poller->timer, poller->name[0] ? 0 : NEVER);
		return;
	}
	timer_arm(poller->timer, clock_now() + poller->interval_us);
	poller->handlers.done(poller->handlers.data);
}

/* The timer starts a reading, or finds that the last one has not returned. */
static int on_timer(sd_event_source *source, uint64_t due_us, void *data)
{
	struct poller *poller = data;

	timer_arm(source, clock_now() + READ_TIMEOUT_US);
	if (!poller->job.running) {
		poller->first = strcmp(poller->job_name, poller->name) != 0;
		text_copy(poller->job_name, sizeof(poller->job_name), poller->name);
		if (job_start(&poller->job) == 0)
			return 0;
	}
	poller->handlers.timed_out(poller->handlers.data);
	return 0;
}

bool poller_configure(struct poller *poller, const char *name, int64_t interval_us)
{
	poller->interval_us = interval_us;
	if (strcmp(poller->name, name) == 0)
		return false;
	text_copy(poller->name, sizeof(poller->name), name);
	if (!name[0])
		timer_arm(poller->timer, NEVER);
	else
		timer_arm(poller->timer, poller->job.running ? clock_now() + READ_TIMEOUT_US : 0);
	return true;
}

int poller_new(sd_event *loop, const char *thread_name, const struct poller_handlers *handlers,
	       struct poller **poller)
{
	struct poller *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct poller){
		.handlers = *handlers,
		.job = { .name = thread_name, .work = read_device, .done = on_read, .data = made },
	};
	*poller = made;

	const int r = timer_new(loop, PRIORITY_NORMAL, on_timer, made, &made->timer);
	return r < 0 ? r : job_init(&made->job, loop);
}

bool poller_free(struct poller *poller)
{
	if (!poller)
		return true;
	sd_event_source_disable_unref(poller->timer);
	if (!job_release(&poller->job, EXIT_TIMEOUT_US))
		return false;
	free(poller);
	return true;
}
