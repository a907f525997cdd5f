#include "daemon/inputs/poller.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "lib/base/text.h"

#define READ_TIMEOUT_US (5 * SECOND)
#define EXIT_TIMEOUT_US (200 * MILLISECOND)
#define NO_SLOT POLLER_SLOTS

struct slot {
	char name[POLLER_NAME_SIZE];
	bool renamed; /* since its last reading began */
	bool repeat;
	struct reading reading;
	bool has_news;

	bool stuck;      /* the reading has timed out, and has not returned */
	bool has_thread; /* the thread that was left with that reading is not yet joined */
	pthread_t thread;
};

struct poller {
	struct poller_handlers handlers;
	const char *thread_name;
	/* An eventfd, and a timerfd that the thread moves so that it does not wake the loop. */
	int news_fd, timeout_fd;
	sd_event_source *news_source, *timeout_source;

	pthread_mutex_t lock; /* for all below */
	pthread_cond_t changed;
	struct slot slots[POLLER_SLOTS];
	int64_t interval_us;
	bool read_now, closed;
	bool has_thread;
	pthread_t thread;
	unsigned busy_slot;  /* or NO_SLOT */
	unsigned first_slot; /* of a round: the one after the last that timed out, so that each has
				its turn */
};

static struct timespec to_timespec(int64_t us)
{
	return (struct timespec){ (time_t)(us / SECOND), (long)(us % SECOND * 1000) };
}

/* 0 disarms it. An expiry that the loop has not read is dropped. */
static void set_timeout(const struct poller *poller, int64_t after_us)
{
	timerfd_settime(poller->timeout_fd, 0,
			&(struct itimerspec){ .it_value = to_timespec(after_us) }, NULL);
}

bool reading_equals(const struct reading *a, const struct reading *b)
{
	/* A difference in the padding would only cause a needless wake-up. */
	return a->result == b->result && a->value == b->value &&
	       memcmp((const char *)&a->mode, (const char *)&b->mode, sizeof(a->mode)) == 0 &&
	       strcmp(a->error.text, b->error.text) == 0;
}

/* The caller holds the lock, which is released during the reading. */
static void read_slot(struct poller *poller, unsigned index)
{
	struct slot *slot = &poller->slots[index];
	const bool first = slot->renamed;
	struct reading reading = { 0 };
	char name[POLLER_NAME_SIZE];

	text_copy(name, sizeof(name), slot->name);
	slot->renamed = false;
	poller->busy_slot = index;
	set_timeout(poller, READ_TIMEOUT_US);
	pthread_mutex_unlock(&poller->lock);
	poller->handlers.read(poller->handlers.data, index, name, first, &reading);
	pthread_mutex_lock(&poller->lock);
	if (slot->renamed) {
		slot->has_news = false;
		return;
	}
	slot->has_news |=
		first || slot->repeat || slot->stuck || !reading_equals(&slot->reading, &reading);
	slot->repeat = false;
	slot->reading = reading;
	/* Power-up waits for the first temperature. */
	if (first)
		eventfd_write(poller->news_fd, 1);
}

/* Returns false if this thread has been replaced. */
static bool read_round(struct poller *poller)
{
	bool has_news = false;

	poller->read_now = false;
	for (unsigned turn = 0; turn < POLLER_SLOTS && !poller->closed; turn++) {
		const unsigned i = (poller->first_slot + turn) % POLLER_SLOTS;
		struct slot *slot = &poller->slots[i];

		if (!slot->name[0] || slot->stuck)
			continue;
		read_slot(poller, i);
		if (slot->stuck) {
			slot->stuck = false;
			eventfd_write(poller->news_fd, 1);
			return false;
		}
		has_news |= slot->has_news;
	}
	poller->busy_slot = NO_SLOT;
	set_timeout(poller, 0);
	if (has_news)
		eventfd_write(poller->news_fd, 1);
	return true;
}

static bool has_names(const struct poller *poller)
{
	for (unsigned i = 0; i < POLLER_SLOTS; i++)
		if (poller->slots[i].name[0])
			return true;
	return false;
}

static void wait_for_round(struct poller *poller, int64_t last_us)
{
	while (!poller->closed && !poller->read_now) {
		const struct timespec due = to_timespec(last_us + poller->interval_us);

		if (!has_names(poller))
			pthread_cond_wait(&poller->changed, &poller->lock);
		else if (pthread_cond_timedwait(&poller->changed, &poller->lock, &due) == ETIMEDOUT)
			return;
	}
}

static void *run(void *data)
{
	struct poller *poller = data;

	pthread_mutex_lock(&poller->lock);
	while (!poller->closed && read_round(poller))
		wait_for_round(poller, clock_now());
	pthread_mutex_unlock(&poller->lock);
	return NULL;
}

/* The caller holds the lock. Without a thread the readings time out, and it is tried again. */
static void start_thread(struct poller *poller)
{
	poller->busy_slot = NO_SLOT;
	poller->has_thread = thread_start(&poller->thread, poller->thread_name, run, poller) == 0;
	if (!poller->has_thread)
		set_timeout(poller, READ_TIMEOUT_US);
}

/* The thread has released the lock for the last time, so it ends at once. */
static void join_returned_thread(struct slot *slot)
{
	if (slot->has_thread && !slot->stuck) {
		pthread_join(slot->thread, NULL);
		slot->has_thread = false;
	}
}

static int on_news(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct poller *poller = data;

	eventfd_read(fd, &(eventfd_t){ 0 });
	for (unsigned i = 0; i < POLLER_SLOTS; i++) {
		struct slot *slot = &poller->slots[i];

		pthread_mutex_lock(&poller->lock);
		const struct reading reading = slot->reading;
		const bool has_news = slot->has_news && slot->name[0];
		const bool answers = !slot->stuck && poller->has_thread;

		slot->has_news = false;
		join_returned_thread(slot);
		pthread_mutex_unlock(&poller->lock);
		if (has_news)
			poller->handlers.done(poller->handlers.data, i, answers ? &reading : NULL);
	}
	return 0;
}

static void replace_thread(struct poller *poller)
{
	if (poller->has_thread) {
		struct slot *slot = &poller->slots[poller->busy_slot];

		join_returned_thread(slot);
		slot->stuck = slot->has_news = slot->has_thread = true;
		slot->thread = poller->thread;
		poller->first_slot = poller->busy_slot + 1;
	}
	start_thread(poller);
	for (unsigned i = 0; i < POLLER_SLOTS && !poller->has_thread; i++)
		poller->slots[i].has_news = poller->slots[i].repeat = true;
	eventfd_write(poller->news_fd, 1);
}

/* The timer is read under the lock, so it has expired only if that reading is still under way. */
static int on_timeout(sd_event_source *source, int fd, uint32_t events, void *data)
{
	struct poller *poller = data;
	uint64_t expiries = 0;

	pthread_mutex_lock(&poller->lock);
	if (read(fd, &expiries, sizeof(expiries)) > 0)
		replace_thread(poller);
	pthread_mutex_unlock(&poller->lock);
	return 0;
}

bool poller_configure(struct poller *poller, unsigned index, const char *name)
{
	struct slot *slot = &poller->slots[index];

	pthread_mutex_lock(&poller->lock);
	const bool renamed = strcmp(slot->name, name) != 0;

	slot->repeat = true;
	if (renamed) {
		text_copy(slot->name, sizeof(slot->name), name);
		slot->renamed = poller->read_now = true;
		slot->has_news = slot->stuck;
		eventfd_write(poller->news_fd, slot->stuck);
		pthread_cond_signal(&poller->changed);
	}
	if (name[0] && !poller->has_thread)
		start_thread(poller);
	pthread_mutex_unlock(&poller->lock);
	return renamed;
}

void poller_set_interval(struct poller *poller, int64_t interval_us)
{
	pthread_mutex_lock(&poller->lock);
	if (interval_us != poller->interval_us)
		pthread_cond_signal(&poller->changed);
	poller->interval_us = interval_us;
	pthread_mutex_unlock(&poller->lock);
}

void poller_repeat(struct poller *poller, unsigned slot)
{
	pthread_mutex_lock(&poller->lock);
	poller->slots[slot].repeat = true;
	pthread_mutex_unlock(&poller->lock);
}

int poller_new(sd_event *loop, const char *thread_name, const struct poller_handlers *handlers,
	       struct poller **poller)
{
	struct poller *made = *poller = calloc(1, sizeof(*made));
	pthread_condattr_t monotonic;

	if (!made)
		return -ENOMEM;
	made->handlers = *handlers;
	made->thread_name = thread_name;
	pthread_mutex_init(&made->lock, NULL);
	pthread_condattr_init(&monotonic);
	pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
	pthread_cond_init(&made->changed, &monotonic);
	pthread_condattr_destroy(&monotonic);
	made->news_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	made->timeout_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	if (made->news_fd < 0 || made->timeout_fd < 0)
		return -errno;

	const int r =
		sd_event_add_io(loop, &made->news_source, made->news_fd, EPOLLIN, on_news, made);
	return r < 0 ? r
		     : sd_event_add_io(loop, &made->timeout_source, made->timeout_fd, EPOLLIN,
				       on_timeout, made);
}

bool poller_free(struct poller *poller)
{
	if (!poller)
		return true;
	sd_event_source_disable_unref(poller->news_source);
	sd_event_source_disable_unref(poller->timeout_source);
	pthread_mutex_lock(&poller->lock);
	poller->closed = true;
	pthread_cond_signal(&poller->changed);
	pthread_mutex_unlock(&poller->lock);

	bool ended = !poller->has_thread || thread_join(poller->thread, EXIT_TIMEOUT_US);

	for (const struct slot *slot = poller->slots; slot < poller->slots + POLLER_SLOTS; slot++)
		ended &= !slot->has_thread || thread_join(slot->thread, EXIT_TIMEOUT_US);
	if (!ended)
		return false;
	close(poller->news_fd);
	close(poller->timeout_fd);
	pthread_cond_destroy(&poller->changed);
	pthread_mutex_destroy(&poller->lock);
	free(poller);
	return true;
}
