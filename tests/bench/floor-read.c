/* A bare loop that reads some files at an interval. */
#include <fcntl.h>
#include <unistd.h>

#include "tests/bench/support.h"

int main(int argc, char **argv)
{
	if (argc < 3)
		errx(2, "usage: floor-read INTERVAL_S FILE...");
	for (;; sleep((unsigned)number(argv[1]))) {
		for (int i = 2; i < argc; i++) {
			const int fd = open(argv[i], O_RDONLY | O_CLOEXEC);
			char text[64];

			if (fd < 0 || read(fd, text, sizeof(text)) < 0)
				err(1, "%s", argv[i]);
			close(fd);
		}
	}
}
