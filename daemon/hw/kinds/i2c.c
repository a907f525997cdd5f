/* The module on a Linux I2C bus. It is never probed: the module forbids an empty transfer. */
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

#include "daemon/hw/device-kind.h"
#include "lib/base/text.h"

#define USUAL_RATE_HZ 100000U

struct bus {
	int fd;
};

static int select_address(int fd, uint32_t address, struct error *error)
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

static int i2c_open(struct device *device, struct error *error)
{
	struct bus *bus = device->state;
	const int fd = open(device->wire->where, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

	if (fd < 0)
		return error_set(error, -errno,
				 "cannot open it: %s; enable the bus, load i2c-dev, and see \"ls "
				 "-l /dev/i2c-*\"",
				 strerror(errno));

	const int r = select_address(fd, device->setup->config->profile.bus.address, error);
	if (r < 0)
		close(fd);
	else
		bus->fd = fd;
	return r;
}

static void i2c_close(struct device *device)
{
	close(((struct bus *)device->state)->fd);
}

/* Opening the bus sends nothing on it. */
static int i2c_find(struct device *device, struct error *error)
{
	const int r = i2c_open(device, error);

	if (r == 0)
		i2c_close(device);
	return r;
}

/* It can block for a second. Unlike SMBus block calls, "I2C block" calls send no count byte. */
static int i2c_transfer(struct device *device, struct frame *frame, bool read)
{
	const int fd = ((struct bus *)device->state)->fd;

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

/* Returns 0 if the device tree gives no rate. */
static uint32_t read_rate_hz(const char *path)
{
	char real[PATH_MAX];

	if (!realpath(path, real))
		return 0;

	const uint32_t half_period_us = read_property(basename(real), "i2c-gpio,delay-us");
	return half_period_us ? 500000 / half_period_us
			      : read_property(basename(real), "clock-frequency");
}

static void i2c_warn(const struct config *config, unsigned signal, hw_warning_handler *warn,
		     void *data)
{
	const char *path = config->wiring.wires[signal].where;
	const uint32_t max_hz = config->profile.bus.max_rate_hz;
	const uint32_t rate_hz = read_rate_hz(path);
	struct error warning;

	if (!max_hz || (rate_hz ? rate_hz : USUAL_RATE_HZ) <= max_hz)
		return;
	if (rate_hz)
		error_set(&warning, 0,
			  "%s runs at %g kHz, and the module takes at most %g kHz; lower "
			  "clock-frequency in the device tree",
			  path, rate_hz / 1e3, max_hz / 1e3);
	else
		error_set(&warning, 0,
			  "the speed of %s is unknown, and such a bus usually runs at %g kHz; the "
			  "module takes at most %g kHz, so measure SCL, or use an i2c-gpio bus",
			  path, USUAL_RATE_HZ / 1e3, max_hz / 1e3);
	warn(data, "i2c", warning.text);
}

const struct device_kind i2c_kind = {
	.name = "bus",
	.state_size = sizeof(struct bus),
	.signal_kinds = BIT(SIGNAL_BUS),
	.find = i2c_find,
	.warn = i2c_warn,
	.open = i2c_open,
	.close = i2c_close,
	.transfer = i2c_transfer,
};
