/*
 * Sends some lines COUNT times, each time waiting for as many lines of results. Prints each round
 * trip in ns. With many lines it is a flood.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/bench/support.h"

static int connect_to(const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		err(1, "%s", path);
	return fd;
}

static int count_lines(const char *text)
{
	int count = 0;

	for (; (text = strchr(text, '\n')); text++)
		count++;
	return count;
}

static int64_t round_trip(int fd, const char *request)
{
	const size_t size = strlen(request);
	int awaited = count_lines(request);
	char reply[65536];
	const int64_t sent_ns = now_ns();
	int64_t answered_ns = sent_ns;

	if (write(fd, request, size) != (ssize_t)size)
		err(1, "write");
	while (awaited > 0) {
		const ssize_t got = read(fd, reply, sizeof(reply) - 1);

		answered_ns = now_ns();
		if (got <= 0)
			errx(1, "the connection ended");
		reply[got] = '\0';
		if (strstr(reply, "\"error\":"))
			errx(1, "refused: %s", reply);
		awaited -= count_lines(reply);
	}
	return answered_ns - sent_ns;
}

int main(int argc, char **argv)
{
	if (argc != 4)
		errx(2, "usage: meter-socket PATH LINES COUNT");

	const int fd = connect_to(argv[1]);

	for (int left = number(argv[3]); left > 0; left--)
		printf("%" PRId64 "\n", round_trip(fd, argv[2]));
	return 0;
}
