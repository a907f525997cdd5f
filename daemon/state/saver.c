#include "daemon/state/saver.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/loop/job.h"
#include "daemon/loop/log.h"
#include "daemon/state/state-file.h"
#include "protocol/buffer.h"

#define QUIET_US SECOND          /* also the least time between two writes */
#define LONGEST_US (15 * SECOND) /* that a change waits for a quiet second */
#define RETRY_US (30 * SECOND)
#define TIMEOUT_US (4 * SECOND) /* with a disk that hangs, at the exit */

struct saver {
	const char *dir;
	struct saver_handlers handlers;
	sd_event_source *timer;
	int64_t due_us;    /* NEVER while nothing is unwritten */
	int64_t latest_us; /* the due time is not moved later than this */
	int64_t free_us;   /* or earlier than this */

	struct job job;
	struct buffer text;
	int result;
	struct error error;
};

static void write_text(void *data)
{
	struct saver *saver = data;

	if (saver->text.failed)
		saver->result =
			error_set(&saver->error, -ENOMEM, "cannot save the state: out of memory");
	else
		saver->result = state_file_write(saver->dir, saver->text.data, &saver->error);
}

static void describe(struct saver *saver)
{
	json_t *value = saver->handlers.describe(saver->handlers.data);

	buffer_release(&saver->text);
	buffer_add_json(&saver->text, value);
	json_decref(value);
	saver->due_us = saver->latest_us = NEVER;
}

static void schedule(const struct saver *saver)
{
	timer_arm(saver->timer, saver->job.running ? NEVER : MAX(saver->due_us, saver->free_us));
}

static void on_written(void *data)
{
	struct saver *saver = data;

	saver->free_us = clock_now() + QUIET_US;
	if (saver->result < 0)
		saver->due_us = MIN(saver->due_us, clock_now() + RETRY_US);
	schedule(saver);
	saver->handlers.finished(saver->handlers.data,
				 saver->result < 0 ? saver->error.text : NULL);
}

static int on_due(sd_event_source *source, uint64_t due_us, void *data)
{
	struct saver *saver = data;

	describe(saver);
	if (job_start(&saver->job) < 0) {
		saver->result =
			error_set(&saver->error, -EAGAIN, "cannot save the state: out of threads");
		on_written(saver);
	}
	return 0;
}

void saver_touch(struct saver *saver, bool urgent)
{
	const int64_t now_us = clock_now();

	saver->latest_us = MIN(saver->latest_us, now_us + (urgent ? 0 : LONGEST_US));
	saver->due_us = MIN(saver->latest_us, now_us + QUIET_US);
	schedule(saver);
}

int saver_new(sd_event *loop, const char *dir, const struct saver_handlers *handlers,
	      struct saver **saver)
{
	struct saver *made = malloc(sizeof(*made));

	if (!made)
		return -ENOMEM;
	*made = (struct saver){
		.dir = dir,
		.handlers = *handlers,
		.due_us = NEVER,
		.latest_us = NEVER,
		.job = { .name = "save", .work = write_text, .done = on_written, .data = made },
	};

	int r = timer_new(loop, PRIORITY_NORMAL, on_due, made, &made->timer);
	if (r >= 0)
		r = job_init(&made->job, loop);
	if (r < 0)
		saver_free(made);
	else
		*saver = made;
	return r;
}

void saver_free(struct saver *saver)
{
	if (!saver)
		return;
	sd_event_source_disable_unref(saver->timer);
	if (!job_wait(&saver->job, TIMEOUT_US))
		return;
	if (saver->due_us != NEVER) {
		describe(saver);
		job_start(&saver->job);
	}

	const bool wrote = saver->job.running;
	if (!job_release(&saver->job, TIMEOUT_US)) {
		log_print(LOG_WARNING, "cannot save the state: the disk does not answer");
		return;
	}
	if (wrote && saver->result < 0)
		log_print(LOG_WARNING, "%s", saver->error.text);
	buffer_release(&saver->text);
	free(saver);
}
