#include "daemon/mqtt/mailbox.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define INBOX_LIMIT 32U
#define OUTBOX_LIMIT 256U
#define OUTBOX_MAX_BYTES ((size_t)2048 * 1024)

struct mailbox {
	int loop_fd, thread_fd;        /* eventfds; the first counts reports and messages */
	bool holds_wake, wake_pending; /* only the event loop uses them */

	pthread_mutex_t lock; /* for all below */
	struct connection_plan plan;
	bool plan_changed; /* since the thread took it */
	bool closed;

	bool up;
	struct error reason; /* why it is not up */
	bool has_report;     /* those two were set since the last collection */
	struct error refusal;
	bool has_refusal; /* likewise */
	struct queue inbox, outbox;
};

int mailbox_new(struct mailbox **mailbox)
{
	struct mailbox *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	pthread_mutex_init(&made->lock, NULL);
	made->loop_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE);
	made->thread_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (made->loop_fd < 0 || made->thread_fd < 0) {
		const int r = -errno;

		mailbox_free(made);
		return r;
	}
	*mailbox = made;
	return 0;
}

void mailbox_free(struct mailbox *mailbox)
{
	if (!mailbox)
		return;
	queue_clear(&mailbox->inbox);
	queue_clear(&mailbox->outbox);
	plan_release(&mailbox->plan);
	close(mailbox->loop_fd);
	close(mailbox->thread_fd);
	pthread_mutex_destroy(&mailbox->lock);
	free(mailbox);
}

int mailbox_loop_fd(const struct mailbox *mailbox)
{
	return mailbox->loop_fd;
}

void mailbox_collect(struct mailbox *mailbox, struct mail *mail)
{
	eventfd_t count = 0;

	eventfd_read(mailbox->loop_fd, &count);
	pthread_mutex_lock(&mailbox->lock);
	mail->has_report = mailbox->has_report;
	mail->up = mailbox->up;
	if (mailbox->has_report)
		mail->reason = mailbox->reason;
	mail->has_refusal = mailbox->has_refusal && mailbox->up;
	if (mail->has_refusal)
		mail->refusal = mailbox->refusal;
	mailbox->has_report = mailbox->has_refusal = false;
	mail->message = queue_take(&mailbox->inbox, &mailbox->inbox.first);
	const bool has_room_again = mail->message && mailbox->inbox.count == INBOX_LIMIT / 2;
	pthread_mutex_unlock(&mailbox->lock);

	if (has_room_again)
		eventfd_write(mailbox->thread_fd, 1);
}

bool mailbox_set_plan(struct mailbox *mailbox, const struct connection_plan *plan)
{
	pthread_mutex_lock(&mailbox->lock);
	const bool differs = !plan_equals(&mailbox->plan, plan);
	if (differs) {
		plan_copy(&mailbox->plan, plan);
		mailbox->plan_changed = true;
		mailbox->up = false;
		mailbox->has_report = false;
		queue_clear(&mailbox->inbox);
	}
	pthread_mutex_unlock(&mailbox->lock);
	eventfd_write(mailbox->thread_fd, 1);
	return differs;
}

/* A retained message replaces the queued one for its topic, so only the others need a limit. */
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

void mailbox_put_outgoing(struct mailbox *mailbox, const struct message *message)
{
	struct message *copy = message_copy(message);

	pthread_mutex_lock(&mailbox->lock);
	const bool queued = copy && mailbox->up && make_room(&mailbox->outbox, copy);
	if (queued)
		queue_push(&mailbox->outbox, copy);
	pthread_mutex_unlock(&mailbox->lock);
	if (!queued)
		free(copy);
	else if (mailbox->holds_wake)
		mailbox->wake_pending = true;
	else
		eventfd_write(mailbox->thread_fd, 1);
}

void mailbox_hold_wake(struct mailbox *mailbox, bool hold)
{
	if (mailbox->wake_pending)
		eventfd_write(mailbox->thread_fd, 1);
	mailbox->holds_wake = hold;
	mailbox->wake_pending = false;
}

bool mailbox_close(struct mailbox *mailbox)
{
	pthread_mutex_lock(&mailbox->lock);
	mailbox->closed = true;
	const bool up = mailbox->up;
	pthread_mutex_unlock(&mailbox->lock);
	eventfd_write(mailbox->thread_fd, 1);
	return up;
}

int mailbox_thread_fd(const struct mailbox *mailbox)
{
	return mailbox->thread_fd;
}

bool mailbox_take_plan(struct mailbox *mailbox, struct connection_plan *plan)
{
	pthread_mutex_lock(&mailbox->lock);
	const bool closed = mailbox->closed;
	plan_copy(plan, &mailbox->plan);
	mailbox->plan_changed = false;
	pthread_mutex_unlock(&mailbox->lock);
	return !closed;
}

/* The caller holds the lock. */
static bool plan_is_current(const struct mailbox *mailbox)
{
	return !mailbox->closed && !mailbox->plan_changed;
}

bool mailbox_plan_is_current(struct mailbox *mailbox)
{
	pthread_mutex_lock(&mailbox->lock);
	const bool current = plan_is_current(mailbox);
	pthread_mutex_unlock(&mailbox->lock);
	return current;
}

bool mailbox_has_will_topic(struct mailbox *mailbox, const char *topic)
{
	pthread_mutex_lock(&mailbox->lock);
	const bool same = strcmp(mailbox->plan.will_topic, topic) == 0;
	pthread_mutex_unlock(&mailbox->lock);
	return same;
}

void mailbox_report(struct mailbox *mailbox, const char *reason)
{
	pthread_mutex_lock(&mailbox->lock);
	if (plan_is_current(mailbox)) {
		mailbox->up = !reason;
		error_set(&mailbox->reason, 0, "%s", reason ? reason : "");
		mailbox->has_report = true;
		mailbox->has_refusal = false;
		queue_clear(&mailbox->outbox);
		eventfd_write(mailbox->loop_fd, 1);
	}
	pthread_mutex_unlock(&mailbox->lock);
}

void mailbox_report_refusal(struct mailbox *mailbox, const char *refusal)
{
	pthread_mutex_lock(&mailbox->lock);
	error_set(&mailbox->refusal, 0, "%s", refusal);
	mailbox->has_refusal = true;
	pthread_mutex_unlock(&mailbox->lock);
	eventfd_write(mailbox->loop_fd, 1);
}

void mailbox_put_incoming(struct mailbox *mailbox, const struct message *message)
{
	struct message *copy = message_copy(message);

	if (!copy)
		return;
	pthread_mutex_lock(&mailbox->lock);
	queue_push(&mailbox->inbox, copy);
	pthread_mutex_unlock(&mailbox->lock);
	eventfd_write(mailbox->loop_fd, 1);
}

bool mailbox_inbox_is_full(struct mailbox *mailbox)
{
	pthread_mutex_lock(&mailbox->lock);
	const bool full = mailbox->inbox.count >= INBOX_LIMIT;
	pthread_mutex_unlock(&mailbox->lock);
	return full;
}

bool mailbox_has_outgoing(struct mailbox *mailbox)
{
	pthread_mutex_lock(&mailbox->lock);
	const bool has = mailbox->outbox.first != NULL;
	pthread_mutex_unlock(&mailbox->lock);
	return has;
}

struct message *mailbox_take_outgoing(struct mailbox *mailbox,
				      bool (*may_send)(const void *data,
						       const struct message *message),
				      const void *data)
{
	struct message *message = NULL;

	pthread_mutex_lock(&mailbox->lock);
	if (mailbox->outbox.first && may_send(data, mailbox->outbox.first))
		message = queue_take(&mailbox->outbox, &mailbox->outbox.first);
	pthread_mutex_unlock(&mailbox->lock);
	return message;
}
