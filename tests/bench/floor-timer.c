/* A bare timerfd loop. Each wait counts from the last wake-up. Prints each lateness in ns. */
#include <inttypes.h>
#include <stdio.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "tests/bench/support.h"

int main(int argc, char **argv)
{
	if (argc != 3)
		errx(2, "usage: floor-timer WAIT_US COUNT");

	const int64_t wait_ns = number(argv[1]) * INT64_C(1000);
	const int count = number(argv[2]);
	const int fd = timerfd_create(CLOCK_MONOTONIC, 0);
	int64_t *woke_ns = zeroed(count, sizeof(*woke_ns));

	woke_ns[0] = now_ns();
	for (int i = 0; i < count; i++) {
		const int64_t due_ns = woke_ns[i] + wait_ns;
		const struct itimerspec due = { .it_value = { (time_t)(due_ns / SECOND_NS),
							      (long)(due_ns % SECOND_NS) } };
		uint64_t expiries = 0;

		if (timerfd_settime(fd, TFD_TIMER_ABSTIME, &due, NULL) < 0 ||
		    read(fd, &expiries, sizeof(expiries)) < 0)
			err(1, "timerfd");
		woke_ns[i + 1] = now_ns();
	}
	for (int i = 0; i < count; i++)
		printf("%" PRId64 "\n", woke_ns[i + 1] - woke_ns[i] - wait_ns);
	free(woke_ns);
	return 0;
}
