#include "daemon/hw/write-thread.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/job.h"

#define CLOSE_TIMEOUT_US (2 * SECOND)
#define STUCK_AFTER_US (5 * SECOND) /* beyond the time that a switch of the video may take */

struct write_thread {
	const struct device_kind *kind;
	struct device *device;
	struct job job;
	sd_event_source *timer;
	bool timed_out; /* that was reported, so the result is not */
	uint32_t value;
	int result;
	struct error cause;
};

static void run_write(void *data)
{
	struct write_thread *thread = data;

	thread->cause.text[0] = '\0';
	thread->result =
		thread->kind->blocking_write(thread->device, thread->value, &thread->cause);
}

static void on_written(void *data)
{
	const struct write_thread *thread = data;
	const struct hw_setup *setup = thread->device->setup;
	/* A copy, because the handler may start the next write or close the board. */
	const struct error cause = thread->cause;

	timer_arm(thread->timer, NEVER);
	thread->device->writing = false;
	if (thread->kind->write_ended)
		thread->kind->write_ended(thread->device);
	if (!thread->timed_out)
		setup->written(setup->data, thread->result, cause.text[0] ? cause.text : NULL);
}

static int on_timeout(sd_event_source *source, uint64_t due_us, void *data)
{
	struct write_thread *thread = data;
	const struct hw_setup *setup = thread->device->setup;

	thread->timed_out = true;
	setup->written(setup->data, -ETIMEDOUT, "its driver does not answer");
	return 0;
}

int write_thread_new(const struct device_kind *kind, struct device *device,
		     struct write_thread **thread, struct error *error)
{
	struct write_thread *made = malloc(sizeof(*made));

	if (!made)
		return error_set(error, -ENOMEM, "out of memory");
	*made = (struct write_thread){
		.kind = kind,
		.device = device,
		.job = { .name = "write", .work = run_write, .done = on_written, .data = made },
	};

	int r = timer_new(device->setup->loop, PRIORITY_NORMAL, on_timeout, made, &made->timer);
	if (r >= 0)
		r = job_init(&made->job, device->setup->loop);
	if (r < 0) {
		sd_event_source_disable_unref(made->timer);
		free(made);
		return error_set(error, r,
				 "cannot prepare a thread for its writes: %s; check the service's "
				 "limits on files and memory",
				 strerror(-r));
	}
	*thread = made;
	return 0;
}

int write_thread_start(struct write_thread *thread, uint32_t value)
{
	if (write_thread_is_busy(thread))
		return -EBUSY;
	thread->value = value;
	thread->device->timeout_us = thread->device->setup->config->video.timeout_us;

	const int r = job_start(&thread->job);
	if (r < 0)
		return r;
	thread->device->writing = true;
	thread->timed_out = false;
	timer_arm(thread->timer, clock_now() + thread->device->timeout_us + STUCK_AFTER_US);
	return HW_WRITE_PENDING;
}

bool write_thread_is_busy(const struct write_thread *thread)
{
	return thread->job.running;
}

bool write_thread_free(struct write_thread *thread)
{
	if (thread)
		thread->timer = sd_event_source_disable_unref(thread->timer);
	if (thread && !job_release(&thread->job, CLOSE_TIMEOUT_US))
		return false;
	free(thread);
	return true;
}
