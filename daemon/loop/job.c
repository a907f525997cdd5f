#include "daemon/loop/job.h"

#include <assert.h>
#include <errno.h>
#include <sys/eventfd.h>
#include <unistd.h>

static void *run(void *data)
{
	const struct job *job = data;

	job->work(job->data);
	eventfd_write(job->fd, 1);
	return NULL;
}

static int on_finished(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct job *job = data;
	eventfd_t count = 0;

	eventfd_read(fd, &count);
	pthread_join(job->thread, NULL);
	job->running = false;
	job->done(job->data);
	return 0;
}

int job_init(struct job *job, sd_event *loop)
{
	job->fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (job->fd < 0)
		return -errno;

	const int r = sd_event_add_io(loop, &job->source, job->fd, EPOLLIN, on_finished, job);
	if (r < 0)
		close(job->fd);
	return MIN(r, 0);
}

int job_start(struct job *job)
{
	assert(!job->running);
	const int r = thread_start(&job->thread, job->name, run, job);

	job->running = r == 0;
	return r;
}

bool job_wait(struct job *job, int64_t timeout_us)
{
	if (job->running && !thread_join(job->thread, timeout_us))
		return false;
	job->running = false;
	return true;
}

bool job_release(struct job *job, int64_t timeout_us)
{
	if (!job->source)
		return true;
	job->source = sd_event_source_disable_unref(job->source);
	if (!job_wait(job, timeout_us))
		return false;
	close(job->fd);
	return true;
}
