#include "daemon/mqtt/connection.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/loop/loop.h"
#include "daemon/mqtt/connection-thread.h"
#include "daemon/mqtt/mailbox.h"
#include "lib/mqtt/client.h"

#define JOIN_TIMEOUT_US (2 * SECOND)

struct connection {
	struct mailbox *mailbox;
	struct connection_handlers handlers;
	sd_event_source *source;
	pthread_t thread;
	bool started;
};

/* At most one report and one message for each call, so that a flood cannot delay an edge. */
static int on_wake(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct connection *connection = data;
	const struct connection_handlers *handlers = &connection->handlers;
	struct mail mail;

	mailbox_collect(connection->mailbox, &mail);
	mailbox_hold_wake(connection->mailbox, true);
	if (mail.has_report && mail.up)
		handlers->up(handlers->data);
	else if (mail.has_report)
		handlers->down(handlers->data, mail.reason.text);
	if (mail.has_refusal)
		handlers->refused(handlers->data, mail.refusal.text);
	if (mail.message)
		handlers->message(handlers->data, mail.message);
	mailbox_hold_wake(connection->mailbox, false);
	free(mail.message);
	return 0;
}

int connection_new(sd_event *loop, const struct connection_handlers *handlers,
		   struct connection **connection)
{
	struct connection *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	mqtt_library_init();
	made->handlers = *handlers;

	int r = mailbox_new(&made->mailbox);
	if (r >= 0)
		r = sd_event_add_io(loop, &made->source, mailbox_loop_fd(made->mailbox), EPOLLIN,
				    on_wake, made);
	if (r >= 0)
		r = thread_start(&made->thread, "mqtt", connection_thread_run, made->mailbox);
	made->started = r >= 0;
	if (r < 0)
		connection_free(made);
	else
		*connection = made;
	return MIN(r, 0);
}

void connection_free(struct connection *connection)
{
	if (!connection)
		return;
	sd_event_source_disable_unref(connection->source);
	if (connection->started) {
		const bool up = mailbox_close(connection->mailbox);

		if (!thread_join(connection->thread, up ? JOIN_TIMEOUT_US : JOIN_TIMEOUT_US / 10))
			return;
	}
	mailbox_free(connection->mailbox);
	mqtt_library_cleanup();
	free(connection);
}

bool connection_set_plan(struct connection *connection, const struct connection_plan *plan)
{
	return mailbox_set_plan(connection->mailbox, plan);
}

void connection_publish(struct connection *connection, const struct message *message)
{
	mailbox_put_outgoing(connection->mailbox, message);
}
