/* The event loop's side of the link. */
#include "daemon/mqtt/link.h"

#include <errno.h>
#include <mosquitto.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/loop/loop.h"
#include "daemon/mqtt/shared.h"

#define GOODBYE_US (2 * SECOND)

struct link {
	struct shared shared;
	struct link_handlers handlers;
	sd_event_source *source;
	pthread_t thread;
	bool started;
	unsigned report_number;
};

/* One report and one message a turn, so that a flood cannot hold up an edge. */
static int on_wake(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct link *link = data;
	struct shared *shared = &link->shared;
	struct error reason;
	eventfd_t count = 0;

	eventfd_read(fd, &count);
	pthread_mutex_lock(&shared->lock);
	const bool report = link->report_number != shared->report_number;
	const bool up = shared->up;
	struct message *message = queue_take(&shared->inbox, &shared->inbox.first);
	const bool has_room_again = message && shared->inbox.count == INBOX_LIMIT / 2;

	if (report)
		reason = shared->reason;
	link->report_number = shared->report_number;
	pthread_mutex_unlock(&shared->lock);

	if (has_room_again)
		eventfd_write(shared->to_thread, 1);
	if (report && up)
		link->handlers.up(link->handlers.data);
	else if (report)
		link->handlers.down(link->handlers.data, reason.text);
	if (message)
		link->handlers.message(link->handlers.data, message);
	free(message);
	return 0;
}

int link_new(sd_event *loop, const struct link_handlers *handlers, struct link **link)
{
	struct link *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	mosquitto_lib_init();
	made->handlers = *handlers;
	pthread_mutex_init(&made->shared.lock, NULL);
	made->shared.to_loop = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE);
	made->shared.to_thread = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

	int r = made->shared.to_loop < 0 || made->shared.to_thread < 0 ? -errno : 0;
	if (r >= 0)
		r = sd_event_add_io(loop, &made->source, made->shared.to_loop, EPOLLIN, on_wake,
				    made);
	if (r >= 0)
		r = thread_start(&made->thread, "mqtt", connection_run, &made->shared);
	made->started = r >= 0;
	if (r < 0)
		link_free(made);
	else
		*link = made;
	return MIN(r, 0);
}

void link_free(struct link *link)
{
	if (!link)
		return;

	struct shared *shared = &link->shared;

	sd_event_source_disable_unref(link->source);
	if (link->started) {
		pthread_mutex_lock(&shared->lock);
		shared->closing = true;
		const bool up = shared->up;
		pthread_mutex_unlock(&shared->lock);
		eventfd_write(shared->to_thread, 1);
		if (!thread_join(link->thread, up ? GOODBYE_US : GOODBYE_US / 10))
			return;
	}
	queue_clear(&shared->inbox);
	queue_clear(&shared->outbox);
	close(shared->to_loop);
	close(shared->to_thread);
	pthread_mutex_destroy(&shared->lock);
	mosquitto_lib_cleanup();
	free(link);
}

bool link_follow(struct link *link, const struct link_plan *plan)
{
	struct shared *shared = &link->shared;

	pthread_mutex_lock(&shared->lock);
	/* Plans start zeroed. Were padding to differ all the same, it would cost one reconnection.
	 */
	const bool differs =
		memcmp((const char *)&shared->plan, (const char *)plan, sizeof(*plan)) != 0;
	if (differs) {
		shared->plan = *plan;
		shared->plan_number++;
		shared->up = false;
		link->report_number = shared->report_number;
		queue_clear(&shared->inbox);
	}
	pthread_mutex_unlock(&shared->lock);
	eventfd_write(shared->to_thread, 1);
	return differs;
}

/* Retained messages are as few as their topics, so only the others need a limit. */
static bool make_room(struct queue *outbox, const struct message *message)
{
	size_t bytes = 0;

	for (struct message **at = &outbox->first; *at; at = &(*at)->next) {
		if (message->retained && (*at)->retained &&
		    strcmp((*at)->topic, message->topic) == 0) {
			free(queue_take(outbox, at));
			break;
		}
		bytes += (*at)->size;
	}
	return message->retained || (outbox->count < OUTBOX_LIMIT && bytes < OUTBOX_MAX_BYTES);
}

void link_publish(struct link *link, const struct message *message)
{
	struct shared *shared = &link->shared;
	struct message *copy = message_copy(message);

	pthread_mutex_lock(&shared->lock);
	const bool queued = copy && shared->up && make_room(&shared->outbox, copy);
	if (queued)
		queue_push(&shared->outbox, copy);
	pthread_mutex_unlock(&shared->lock);
	if (queued)
		eventfd_write(shared->to_thread, 1);
	else
		free(copy);
}
