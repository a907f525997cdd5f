/* The link's thread: one session after another, with growing pauses between them. */
#include <poll.h>
#include <sys/eventfd.h>

#include "daemon/loop/loop.h"
#include "daemon/mqtt/session.h"

#define PAUSE_MIN_US (500 * MILLISECOND)
#define PAUSE_MAX_US (10 * SECOND)

/* Two clients with one id throw each other out, each after at most the other's pause. */
#define STABLE_US (3 * PAUSE_MAX_US)
#define DUPLICATE_AFTER_LOSSES 3U

struct retry {
	int64_t pause_us;
	unsigned quick_losses; /* in a row */
};

/* Returns early when the order no longer holds. */
static void rest(struct shared *shared, const struct session_order *order, int64_t until_us)
{
	struct pollfd wake = { .fd = shared->to_thread, .events = POLLIN };
	eventfd_t count = 0;

	while (session_is_wanted(shared, order) && clock_now() < until_us) {
		const int64_t left_us = until_us - clock_now();

		poll(&wake, 1, until_us == NEVER ? -1 : (int)(MAX(left_us, 0) / MILLISECOND) + 1);
		eventfd_read(wake.fd, &count);
	}
}

/* Half to all of the pause, so that a fleet does not come back at once. */
static int64_t next_pause(struct retry *retry)
{
	const int64_t pause_us = retry->pause_us;

	retry->pause_us = MIN(2 * pause_us, PAUSE_MAX_US);
	return pause_us / 2 + random_below(pause_us / 2);
}

static void attempt(struct shared *shared, struct session_order *order, struct retry *retry)
{
	const int64_t started_us = clock_now();
	struct error reason;

	order->version5 = order->plan.mqtt.protocol != PROTOCOL_311;
	enum session_end end = session_run(shared, order, &reason);
	if (end == SESSION_TRY_OLDER && order->plan.mqtt.protocol == PROTOCOL_AUTO) {
		order->version5 = false;
		end = session_run(shared, order, &reason);
	}

	if (end == SESSION_LOST && clock_now() - started_us > STABLE_US)
		*retry = (struct retry){ .pause_us = PAUSE_MIN_US };
	else
		retry->quick_losses = end == SESSION_LOST ? retry->quick_losses + 1 : 0;
	if (retry->quick_losses >= DUPLICATE_AFTER_LOSSES)
		error_set(&reason, 0, LINK_DUPLICATE);
	session_report(shared, order, reason.text);
	rest(shared, order, clock_now() + next_pause(retry));
}

static bool take_order(struct shared *shared, struct session_order *order)
{
	pthread_mutex_lock(&shared->lock);
	const bool closing = shared->closing;
	order->plan = shared->plan;
	order->plan_number = shared->plan_number;
	pthread_mutex_unlock(&shared->lock);
	return !closing;
}

void *connection_run(void *shared)
{
	struct session_order order;

	while (take_order(shared, &order)) {
		struct retry retry = { .pause_us = PAUSE_MIN_US };

		if (!order.plan.mqtt.host[0])
			rest(shared, &order, NEVER);
		while (session_is_wanted(shared, &order))
			attempt(shared, &order, &retry);
	}
	return NULL;
}
