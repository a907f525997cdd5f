/* What the event loop and the link's thread share. */
#pragma once

#include <pthread.h>

#include "daemon/mqtt/link.h"

/* With the inbox full the socket is not read, so the backlog stays with the broker. */
#define INBOX_LIMIT 32U
#define OUTBOX_LIMIT 256U
#define OUTBOX_MAX_BYTES ((size_t)2048 * 1024)

struct shared {
	int to_loop, to_thread; /* event descriptors; the first counts reports and messages */

	pthread_mutex_t lock; /* for all below */
	struct link_plan plan;
	unsigned plan_number;
	bool closing;

	bool up;
	struct error reason;    /* why it is not up */
	unsigned report_number; /* counts the changes of those two */
	struct queue inbox, outbox;
};

/* The thread's main function; it returns when `closing` is set. */
void *connection_run(void *shared);
