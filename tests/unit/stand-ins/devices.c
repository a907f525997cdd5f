#include "tests/unit/stand-ins/devices.h"

#include <fcntl.h>
#include <i2c/smbus.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/unit/stand-ins/tree.h"
#include "tests/unit/support/support.h"

struct devices devices;

struct gpio_input {
	struct fake_line *line;
	int fds[2];
};

/* A chip's file holds its number. A request's file holds this struct, so that dup() works. */
struct request {
	unsigned chip, count;
	uint32_t offsets[DEVICES_LINES];
};

void devices_init(unsigned chips)
{
	devices = (struct devices){ .bus_functions = I2C_FUNC_SMBUS_I2C_BLOCK };
	for (unsigned chip = 0; chip < chips; chip++) {
		char path[32];

		snprintf(path, sizeof(path), "/dev/gpiochip%u", chip);
		tree_put(path, path + strlen("/dev/gpiochip"));
		for (unsigned offset = 0; offset < DEVICES_LINES; offset++) {
			struct gpio_line *info = &devices.lines[chip][offset].info;

			info->offset = offset;
			text_append(info->chip, sizeof(info->chip), "gpiochip%u", chip);
			text_append(info->label, sizeof(info->label), "bank%u", chip);
			text_append(info->name, sizeof(info->name), "P%u_%u", chip, offset);
		}
	}
}

static struct fake_line *lines_at(const char *path)
{
	return devices.lines[path[strlen(path) - 1] - '0'];
}

int gpio_visit_chip(const char *path, gpio_visitor *visit, void *data)
{
	for (unsigned offset = 0; offset < DEVICES_LINES && !devices.chip_error; offset++)
		visit(data, &lines_at(path)[offset].info);
	return devices.chip_error;
}

int gpio_input_open(const char *path, unsigned offset, const struct wire *wire,
		    struct gpio_input **input)
{
	if (devices.input_error)
		return devices.input_error;
	*input = malloc(sizeof(**input));
	assert_non_null(*input);
	assert_int_equal(pipe2((*input)->fds, O_CLOEXEC), 0);
	(*input)->line = &lines_at(path)[offset];
	(*input)->line->edges_fd = (*input)->fds[1];
	return 0;
}

void gpio_input_close(struct gpio_input *input)
{
	for (size_t i = 0; input && i < ARRAY_SIZE(input->fds); i++)
		close(input->fds[i]);
	free(input);
}

int gpio_input_fd(const struct gpio_input *input)
{
	return input->fds[0];
}

int gpio_input_level(const struct gpio_input *input)
{
	return devices.input_error ? devices.input_error : input->line->level;
}

int gpio_input_discard_edges(const struct gpio_input *input)
{
	uint8_t levels[GPIO_EVENT_QUEUE];

	return devices.input_error ? devices.input_error
				   : (int)read(input->fds[0], levels, sizeof(levels));
}

int i2c_smbus_write_i2c_block_data(int file, __u8 command, __u8 length, const __u8 *values)
{
	devices.frame = (struct frame){ .command = command, .size = length };
	memcpy(devices.frame.data, values, length);
	return 0;
}

int i2c_smbus_read_i2c_block_data(int file, __u8 command, __u8 length, __u8 *values)
{
	if (command != devices.frame.command)
		return -ENXIO;
	memcpy(values, devices.frame.data, MIN(length, devices.frame.size));
	return MIN(length, devices.frame.size);
}

static unsigned chip_of(int fd)
{
	char digit = 0;

	assert_int_equal(pread(fd, &digit, 1, 0), 1);
	return (unsigned)(digit - '0');
}

static void request_lines(int fd, struct gpio_v2_line_request *asked)
{
	struct request request = { .chip = chip_of(fd), .count = asked->num_lines };

	/* With a direction, the request itself would move the lines. */
	assert_int_equal(asked->config.flags, 0);
	memcpy(request.offsets, asked->offsets, sizeof(request.offsets));
	asked->fd = memfd_create("request", MFD_CLOEXEC);
	assert_int_equal(write(asked->fd, &request, sizeof(request)), sizeof(request));
}

static void configure_line(struct fake_line *line, unsigned index,
			   const struct gpio_v2_line_config *config)
{
	bool value = false;

	for (unsigned i = 0; i < config->num_attrs; i++) {
		const struct gpio_v2_line_attribute *attribute = &config->attrs[i].attr;

		if (!(config->attrs[i].mask & BIT(index)))
			continue;
		if (attribute->id == GPIO_V2_LINE_ATTR_ID_FLAGS)
			line->flags = attribute->flags;
		else
			value = attribute->values & BIT(index);
	}
	line->level = value != !!(line->flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW);
}

static void use_request(int fd, unsigned long code, void *argument)
{
	struct gpio_v2_line_values *values = argument;
	struct request request;

	assert_int_equal(pread(fd, &request, sizeof(request), 0), sizeof(request));
	for (unsigned i = 0; i < request.count; i++) {
		struct fake_line *line = &devices.lines[request.chip][request.offsets[i]];
		const bool inverted = line->flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW;

		if (code == GPIO_V2_LINE_SET_CONFIG_IOCTL)
			configure_line(line, i, argument);
		else if (values->mask & BIT(i) && code == GPIO_V2_LINE_SET_VALUES_IOCTL)
			line->level = !!(values->bits & BIT(i)) != inverted;
		else if (values->mask & BIT(i))
			values->bits |= line->level != inverted ? BIT(i) : 0;
	}
}

static void describe_line(int fd, struct gpio_v2_line_info *info)
{
	info->flags = devices.lines[chip_of(fd)][info->offset].flags;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
int __wrap_ioctl(int fd, ioctl_code request, ...);
int __wrap___ioctl_time64(int fd, ioctl_code request, ...) __attribute__((alias("__wrap_ioctl")));

int __wrap_ioctl(int fd, ioctl_code request, ...)
{
	const uint32_t code = (uint32_t)request;
	va_list arguments;

	if (code == devices.failing_ioctl) {
		errno = EIO;
		return -1;
	}
	va_start(arguments, request);
	if (code == I2C_SLAVE)
		devices.bus_address = va_arg(arguments, unsigned long);
	else if (code == I2C_FUNCS)
		*va_arg(arguments, unsigned long *) = devices.bus_functions;
	else if (code == GPIO_V2_GET_LINE_IOCTL)
		request_lines(fd, va_arg(arguments, void *));
	else if (code == GPIO_V2_GET_LINEINFO_IOCTL)
		describe_line(fd, va_arg(arguments, void *));
	else
		use_request(fd, code, va_arg(arguments, void *));
	va_end(arguments);
	return 0;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
