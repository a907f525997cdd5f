#include "daemon/hw/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"

#define ACCESS_POLL_MS 20
#define ACCESS_POLLS 250

int sysfs_read(int dir, const char *name, char *text, size_t size)
{
	const int fd = openat(dir, name, O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		return -errno;

	const ssize_t length = read(fd, text, size - 1);
	const int r = length < 0 ? -errno : 0;

	close(fd);
	text[MAX(length, 0)] = '\0';
	text_copy(text, size, text_trim(text));
	return r;
}

int sysfs_read_number(int dir, const char *name, double *number)
{
	char text[64];
	const int r = sysfs_read(dir, name, text, sizeof(text));

	return r < 0 || text_to_number(text, number, NULL) ? r : -EBADMSG;
}

int sysfs_write_number(int dir, const char *name, uint64_t number)
{
	char text[24];
	const int length = snprintf(text, sizeof(text), "%" PRIu64 "\n", number);
	const int fd = openat(dir, name, O_WRONLY | O_CLOEXEC);

	if (fd < 0)
		return -errno;

	const int r = write(fd, text, (size_t)length) < 0 ? -errno : 0;
	close(fd);
	return r;
}

bool sysfs_is_on_serial_bus(const char *device)
{
	static const char *const parents[] = { "/i2c-", "/spi_master/", "/usb" };
	char path[PATH_MAX];

	if (!realpath(device, path))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(parents); i++)
		if (strstr(path, parents[i]))
			return true;
	return false;
}

int sysfs_wait_for_access(int dir, const char *name, unsigned *polls)
{
	while (faccessat(dir, name, W_OK, 0) < 0) {
		if (errno != EACCES || ++*polls > ACCESS_POLLS)
			return -errno;
		poll(NULL, 0, ACCESS_POLL_MS);
	}
	return 0;
}
