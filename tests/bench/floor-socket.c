/* A bare echo: one blocking read, one write of a fixed reply. Standard input is the listener. */
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/bench/support.h"

int main(int argc, char **argv)
{
	if (argc != 2)
		errx(2, "usage: floor-socket REPLY");

	const size_t size = strlen(argv[1]);
	char request[4096];

	for (int fd; (fd = accept(STDIN_FILENO, NULL, NULL)) >= 0; close(fd))
		while (read(fd, request, sizeof(request)) > 0)
			if (write(fd, argv[1], size) < 0)
				err(1, "write");
	err(1, "accept");
}
