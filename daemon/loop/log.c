#include "daemon/loop/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include "daemon/loop/loop.h"
#include "lib/base/text.h"

#define QUEUE_LINES 64
#define LINE_BYTES 800

struct line {
	int priority;
	char *text;
};

/* Global, so that any part on any thread can log. */
static struct {
	pthread_mutex_t lock;
	pthread_cond_t filled;
	pthread_t thread;
	bool running, journal;
	struct line lines[QUEUE_LINES];
	unsigned first, count, dropped;
} logger = { .lock = PTHREAD_MUTEX_INITIALIZER, .filled = PTHREAD_COND_INITIALIZER };

static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	char identity[48] = "";
	struct stat status;

	if (!stream || fstat(STDERR_FILENO, &status) < 0)
		return false;
	text_append(identity, sizeof(identity), "%llu:%llu", (unsigned long long)status.st_dev,
		    (unsigned long long)status.st_ino);
	return strcmp(stream, identity) == 0;
}

static void write_line(int priority, const char *text)
{
	char line[LINE_BYTES + 16] = "";

	if (logger.journal && sd_journal_print(priority, "%s", text) >= 0)
		return;
	/* Not stdio, whose lock would block the exit while nobody reads. */
	text_append(line, sizeof(line), "paneld: %s\n", text);
	if (write(STDERR_FILENO, line, strlen(line)) < 0)
		return;
}

static void *write_lines(void *data)
{
	pthread_mutex_lock(&logger.lock);
	while (logger.running || logger.count > 0) {
		if (logger.count == 0) {
			pthread_cond_wait(&logger.filled, &logger.lock);
			continue;
		}

		const struct line line = logger.lines[logger.first];
		const bool gap = --logger.count == 0 && logger.dropped > 0;

		logger.first = (logger.first + 1) % QUEUE_LINES;
		if (gap)
			logger.dropped = 0;
		pthread_mutex_unlock(&logger.lock);
		write_line(line.priority, line.text);
		free(line.text);
		if (gap)
			write_line(LOG_WARNING,
				   "some lines were dropped, because the log could not keep up");
		pthread_mutex_lock(&logger.lock);
	}
	pthread_mutex_unlock(&logger.lock);
	return NULL;
}

int log_start(void)
{
	logger.journal = stderr_is_journal();
	logger.running = true;

	const int r = thread_start(&logger.thread, "log", write_lines, NULL);
	if (r < 0)
		logger.running = false;
	return r;
}

void log_stop(void)
{
	pthread_mutex_lock(&logger.lock);
	const bool was_running = logger.running;
	logger.running = false;
	pthread_cond_signal(&logger.filled);
	pthread_mutex_unlock(&logger.lock);
	if (was_running)
		thread_join(logger.thread, SECOND);
}

static void enqueue(int priority, const char *text)
{
	char *copy = logger.count < QUEUE_LINES ? strdup(text) : NULL;

	if (copy)
		logger.lines[(logger.first + logger.count++) % QUEUE_LINES] =
			(struct line){ priority, copy };
	else
		logger.dropped++;
	pthread_cond_signal(&logger.filled);
}

void log_print(int priority, const char *format, ...)
{
	char text[LINE_BYTES];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	text_sanitize(text);

	pthread_mutex_lock(&logger.lock);
	const bool queued = logger.running;
	if (queued)
		enqueue(priority, text);
	pthread_mutex_unlock(&logger.lock);
	if (!queued)
		write_line(priority, text);
}
