/* All that passes between the event loop and the connection's thread, under one lock. */
#pragma once

#include "daemon/mqtt/connection-plan.h"
#include "lib/base/error.h"
#include "lib/mqtt/message.h"

struct mailbox;

int mailbox_new(struct mailbox **mailbox);
void mailbox_free(struct mailbox *mailbox);

/* For the event loop */

struct mail {
	bool has_report; /* the next two are set */
	bool up;
	struct error reason; /* why the connection is down */
	bool has_refusal;
	struct error refusal;    /* what the broker refuses now, or "" */
	struct message *message; /* may be NULL; the caller frees it */
};

/* It is readable while there is something to collect. */
int mailbox_loop_fd(const struct mailbox *mailbox);

/* Takes the newest report and the oldest incoming message. */
void mailbox_collect(struct mailbox *mailbox, struct mail *mail);

/* Returns whether the plan differs from the last. If so, all that is not collected is dropped. */
bool mailbox_set_plan(struct mailbox *mailbox, const struct connection_plan *plan);

/* Queues a copy, unless the connection is down or the queue is full. */
void mailbox_put_outgoing(struct mailbox *mailbox, const struct message *message);

/* While it is held, the thread is not woken for outgoing messages, so that they go out together. */
void mailbox_hold_wake(struct mailbox *mailbox, bool hold);

/* Tells the thread to end. Returns whether the connection is up. */
bool mailbox_close(struct mailbox *mailbox);

/* For the thread */

/* An eventfd that becomes readable when the event loop has changed something. */
int mailbox_thread_fd(const struct mailbox *mailbox);

/* Copies it as plan_copy does. Returns false if the mailbox is closed. */
bool mailbox_take_plan(struct mailbox *mailbox, struct connection_plan *plan);

/* Whether the plan that was taken last is still the newest, and the mailbox is open. */
bool mailbox_plan_is_current(struct mailbox *mailbox);

/* Whether the newest plan has this will topic. */
bool mailbox_has_will_topic(struct mailbox *mailbox, const char *topic);

/* Reports that the connection is up (NULL) or why it is down. Drops the outgoing messages. */
void mailbox_report(struct mailbox *mailbox, const char *reason);

/* Reports what the broker refuses on a connection that is up, or "" when that has ended. */
void mailbox_report_refusal(struct mailbox *mailbox, const char *refusal);

/* Queues a copy. While the inbox is full, the thread should receive nothing more. */
void mailbox_put_incoming(struct mailbox *mailbox, const struct message *message);
bool mailbox_inbox_is_full(struct mailbox *mailbox);

bool mailbox_has_outgoing(struct mailbox *mailbox);

/* The oldest outgoing message, if `may_send` allows it; else NULL. The caller frees it. */
struct message *mailbox_take_outgoing(struct mailbox *mailbox,
				      bool (*may_send)(const void *data,
						       const struct message *message),
				      const void *data);
