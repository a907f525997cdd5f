#include "daemon/mqtt/connection-thread.h"

#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>

#include "daemon/mqtt/traffic.h"
#include "lib/base/clock.h"
#include "lib/mqtt/failure.h"

#define PAUSE_MIN_US (500 * MILLISECOND)
#define PAUSE_MAX_US (10 * SECOND)

/* Two clients with one id disconnect each other, each after at most the other's pause. */
#define STABLE_US (3 * PAUSE_MAX_US)
#define DUPLICATE_AFTER_LOSSES 3U

struct retry {
	int64_t pause_us;
	unsigned quick_losses; /* in a row */
};

/* Returns early if the plan changes or the mailbox is closed. */
static void wait_until(struct mailbox *mailbox, int64_t until_us)
{
	struct pollfd wake = { .fd = mailbox_thread_fd(mailbox), .events = POLLIN };
	eventfd_t count = 0;

	while (mailbox_plan_is_current(mailbox) && clock_now() < until_us) {
		const int64_t left_us = until_us - clock_now();

		poll(&wake, 1, until_us == NEVER ? -1 : (int)(MAX(left_us, 0) / MILLISECOND) + 1);
		eventfd_read(wake.fd, &count);
	}
}

/* A random 50 to 100 % of the pause, so that the panels of a fleet do not reconnect together. */
static int64_t next_pause(struct retry *retry)
{
	const int64_t pause_us = retry->pause_us;

	retry->pause_us = MIN(2 * pause_us, PAUSE_MAX_US);
	return pause_us / 2 + random_below(pause_us / 2);
}

static void attempt(struct mailbox *mailbox, const struct connection_plan *plan,
		    struct retry *retry)
{
	const int64_t started_us = clock_now();
	struct error reason;
	const enum traffic_end end = traffic_run(mailbox, plan, &reason);

	if (end == TRAFFIC_STOPPED)
		return;
	if (end == TRAFFIC_LOST && clock_now() - started_us > STABLE_US)
		*retry = (struct retry){ .pause_us = PAUSE_MIN_US };
	else
		retry->quick_losses = end == TRAFFIC_LOST ? retry->quick_losses + 1 : 0;

	/* Some brokers give no reason when another client takes the id. */
	const bool duplicate = retry->quick_losses >= DUPLICATE_AFTER_LOSSES &&
			       strcmp(reason.text, MQTT_CLOSED) == 0;

	mailbox_report(mailbox, duplicate ? MQTT_DUPLICATE_ID : reason.text);
	wait_until(mailbox, clock_now() + next_pause(retry));
}

void *connection_thread_run(void *mailbox)
{
	struct connection_plan plan = { 0 };

	while (mailbox_take_plan(mailbox, &plan)) {
		struct retry retry = { .pause_us = PAUSE_MIN_US };

		if (!plan.mqtt.host[0])
			wait_until(mailbox, NEVER);
		while (mailbox_plan_is_current(mailbox))
			attempt(mailbox, &plan, &retry);
	}
	plan_release(&plan);
	return NULL;
}
