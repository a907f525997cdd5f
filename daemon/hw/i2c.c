#include "daemon/hw/i2c.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <i2c/smbus.h>
#include <limits.h>
#include <linux/i2c-dev.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lib/base/text.h"

static int prepare(int fd, uint32_t address, struct error *error)
{
	unsigned long functions = 0;

	if (ioctl(fd, I2C_FUNCS, &functions) < 0)
		return error_set(error, -ENOTTY, "that is no I2C bus; name one such as /dev/i2c-1");
	if (!(functions & I2C_FUNC_SMBUS_WRITE_I2C_BLOCK))
		return error_set(
			error, -ENOTSUP,
			"its controller cannot write plain I2C blocks; choose another bus");
	if (ioctl(fd, I2C_SLAVE, (unsigned long)address) < 0)
		return error_set(
			error, -EBUSY,
			"a kernel driver holds address 0x%02x; unbind it, or choose another bus",
			address);
	return 0;
}

int i2c_open(const char *path, uint32_t address, struct error *error)
{
	const int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

	if (fd < 0)
		return error_set(error, -errno,
				 "cannot open it: %s; enable the bus, load i2c-dev, and see \"ls "
				 "-l /dev/i2c-*\"",
				 strerror(errno));

	const int r = prepare(fd, address, error);
	if (r < 0)
		close(fd);
	return r < 0 ? r : fd;
}

/* These "I2C block" calls, unlike SMBus's own, put no count byte on the wire. */
int i2c_transfer(int fd, struct frame *frame, bool read)
{
	if (!read)
		return i2c_smbus_write_i2c_block_data(fd, frame->command, frame->size, frame->data);

	const int got = i2c_smbus_read_i2c_block_data(fd, frame->command, frame->size, frame->data);
	return got < 0 ? got : got == frame->size ? 0 : -EIO;
}

static uint32_t read_property(const char *bus, const char *name)
{
	char path[PATH_MAX] = "";
	uint32_t cell = 0;

	text_append(path, sizeof(path), "/sys/class/i2c-dev/%s/device/of_node/%s", bus, name);
	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return 0;
	if (read(fd, &cell, sizeof(cell)) != sizeof(cell))
		cell = 0;
	close(fd);
	return be32toh(cell);
}

uint32_t i2c_rate_hz(const char *path)
{
	char real[PATH_MAX];

	if (!realpath(path, real))
		return 0;

	const uint32_t half_period_us = read_property(basename(real), "i2c-gpio,delay-us");
	return half_period_us ? 500000 / half_period_us
			      : read_property(basename(real), "clock-frequency");
}
