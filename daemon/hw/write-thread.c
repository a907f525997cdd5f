#include "daemon/hw/write-thread.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/loop/job.h"

#define CLOSE_TIMEOUT_US (2 * SECOND)

struct write_thread {
	const struct device_kind *kind;
	struct device *device;
	struct job job;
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

	setup->written(setup->data, thread->result, cause.text[0] ? cause.text : NULL);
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

	const int r = job_init(&made->job, device->setup->loop);
	if (r < 0) {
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

	const int r = job_start(&thread->job);
	return r < 0 ? r : HW_WRITE_PENDING;
}

bool write_thread_is_busy(const struct write_thread *thread)
{
	return thread->job.running;
}

bool write_thread_free(struct write_thread *thread)
{
	if (thread && !job_release(&thread->job, CLOSE_TIMEOUT_US))
		return false;
	free(thread);
	return true;
}
