#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/check.h"
#include "daemon/daemon.h"
#include "daemon/loop/log.h"
#include "daemon/loop/loop.h"
#include "daemon/queries.h"

#define RESTART_PAUSE_S 5

/* From here on a signal is an event in the loop, and cannot end the process between two edges. */
static void take_signals(void)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGTERM);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGHUP);
	sigaddset(&set, SIGUSR2);
	sigaddset(&set, SIGPIPE);
	sigprocmask(SIG_BLOCK, &set, NULL);
}

/* The unit restarts at once after a crash. A lasting error must not flood the log. */
static void pause_before_restart(void)
{
	sigset_t stop;

	sigemptyset(&stop);
	sigaddset(&stop, SIGTERM);
	sigtimedwait(&stop, NULL, &(struct timespec){ .tv_sec = RESTART_PAUSE_S });
}

/*
 * Once glibc has freed a large block, it takes the next from a heap and keeps it there. Reading a
 * config would so leave a quarter of a megabyte dirty in each thread's heap.
 */
static void keep_heaps_small(void)
{
#ifdef __GLIBC__
	mallopt(M_MMAP_THRESHOLD, 32 * 1024);
	mallopt(M_TRIM_THRESHOLD, 32 * 1024);
	mallopt(M_TOP_PAD, 0);
#endif
}

static int run(const struct options *options, struct error *error)
{
	if (options->check)
		return check_run(&options->config, error);
	take_signals();
	keep_heaps_small();

	const int r = log_start();
	if (r < 0)
		return error_set(error, r, "cannot start a thread: %s", strerror(-r));
	return daemon_run(options, error);
}

/* The exit status is the answer: 0 for yes. */
static int answer_query(const struct options *options)
{
	struct error error;
	const int r = options->asked_backlight ? query_backlight_unused(options->config.path,
									options->asked_backlight)
					       : query_kernel_owned(&options->config, &error);

	if (r < 0)
		log_print(LOG_ERR, "%s", error.text);
	return r > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	struct options options;
	struct error error;
	const int status = options_parse(&options, argc, argv);

	if (status >= 0)
		return status;
	if (options.asks_kernel_owned || options.asked_backlight)
		return answer_query(&options);

	const bool supervised = !options.check && getenv("LISTEN_FDS");
	const int r = run(&options, &error);
	if (r < 0)
		log_print(LOG_ERR, "%s", error.text);
	log_stop();
	if (r < 0 && supervised)
		pause_before_restart();
	if (thread_is_stuck())
		_Exit(r < 0 ? EXIT_FAILURE : EXIT_SUCCESS);
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
