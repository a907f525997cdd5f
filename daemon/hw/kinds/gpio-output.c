/*
 * GPIO outputs. The lines of one chip share one request. This file uses the kernel's interface
 * directly, because libgpiod cannot adopt a descriptor that the previous process left with systemd.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "daemon/hw/gpio-device.h"
#include "daemon/hw/gpio-find.h"
#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

struct output {
	struct gpio_line line;
	int request_fd;
	unsigned index; /* within the request */
};

static const struct gpio_line *line_of(const struct device *device)
{
	return &((const struct output *)device->state)->line;
}

static int output_find(struct device *device, struct error *error)
{
	struct output *output = device->state;

	return gpio_device_find(device, &output->line, error);
}

static int get_level(int fd, unsigned index, uint32_t *level)
{
	struct gpio_v2_line_values values = { .mask = BIT(index) };

	if (ioctl(fd, (ioctl_code)GPIO_V2_LINE_GET_VALUES_IOCTL, &values) < 0)
		return -errno;
	*level = values.bits >> index & 1;
	return 0;
}

/* Without a direction the kernel leaves each line as it is. */
static int request_as_is(int chip, struct device *const *outputs, unsigned count)
{
	struct gpio_v2_line_request request = { .consumer = GPIO_CONSUMER, .num_lines = count };

	for (unsigned i = 0; i < count; i++)
		request.offsets[i] = line_of(outputs[i])->offset;
	return ioctl(chip, (ioctl_code)GPIO_V2_GET_LINE_IOCTL, &request) < 0 ? -errno : request.fd;
}

/* The line must be requested. For a free line, the kernel may report an old direction. */
static bool is_driven(int chip, const struct gpio_line *line)
{
	struct gpio_v2_line_info info = { .offset = line->offset };

	return ioctl(chip, (ioctl_code)GPIO_V2_GET_LINEINFO_IOCTL, &info) == 0 &&
	       info.flags & GPIO_V2_LINE_FLAG_OUTPUT;
}

/* Each combination of flags takes one attribute. There are enough attributes for all. */
static void add_flags(struct gpio_v2_line_config *config, unsigned index, const struct wire *wire)
{
	static const uint64_t biases[] = {
		[BIAS_PULL_UP] = GPIO_V2_LINE_FLAG_BIAS_PULL_UP,
		[BIAS_PULL_DOWN] = GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN,
	};
	const uint64_t flags = GPIO_V2_LINE_FLAG_OUTPUT | biases[wire->bias] |
			       (wire->active_low ? GPIO_V2_LINE_FLAG_ACTIVE_LOW : 0);
	unsigned slot = 1;

	while (slot < config->num_attrs && config->attrs[slot].attr.flags != flags)
		slot++;
	config->attrs[slot].attr.id = GPIO_V2_LINE_ATTR_ID_FLAGS;
	config->attrs[slot].attr.flags = flags;
	config->attrs[slot].mask |= BIT(index);
	config->num_attrs = MAX(config->num_attrs, slot + 1);
}

static int start_driving(int chip, int fd, struct device *const *outputs, unsigned count)
{
	struct gpio_v2_line_config config = {
		.num_attrs = 1,
		.attrs[0] = { .attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES,
			      .mask = BIT(count) - 1 },
	};

	for (unsigned i = 0; i < count; i++) {
		uint32_t high = 0;

		/* An undriven line may read noise, so its level is not kept. */
		if (is_driven(chip, line_of(outputs[i])) && get_level(fd, i, &high) == 0 &&
		    high != outputs[i]->wire->active_low)
			config.attrs[0].attr.values |= BIT(i);
		add_flags(&config, i, outputs[i]->wire);
	}
	return ioctl(fd, (ioctl_code)GPIO_V2_LINE_SET_CONFIG_IOCTL, &config) < 0 ? -errno : 0;
}

/* Returns the descriptor. A line that is driven keeps its level; any other starts inactive. */
static int request_lines(struct device *const *outputs, unsigned count)
{
	char path[GPIO_PATH_SIZE];

	gpio_chip_path(line_of(outputs[0]), path);

	const int chip = open(path, O_RDWR | O_CLOEXEC);
	if (chip < 0)
		return -errno;

	const int fd = request_as_is(chip, outputs, count);
	const int r = fd < 0 ? fd : start_driving(chip, fd, outputs, count);

	close(chip);
	if (r < 0 && fd >= 0)
		close(fd);
	return r < 0 ? r : fd;
}

/* Returns a duplicate of the previous process's descriptor, or -ESTALE if it holds other lines. */
static int adopt_lines(int fd, struct device *const *outputs, unsigned count)
{
	char path[48] = "";
	char info[1024] = "";
	char expected[sizeof(info)] = "";

	text_append(path, sizeof(path), "/proc/self/fdinfo/%d", fd);
	sysfs_read(AT_FDCWD, path, info, sizeof(info));
	text_append(expected, sizeof(expected), "gpio-chip:\t%s", line_of(outputs[0])->chip);
	for (unsigned i = 0; i < count; i++)
		text_append(expected, sizeof(expected), "\ngpio-line:\t%u",
			    line_of(outputs[i])->offset);

	/* Kernels before 6.1 do not say what a request holds. */
	const char *held = strstr(info, "gpio-chip:");
	if (held && strcmp(held, expected) != 0)
		return -ESTALE;

	const int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return copy < 0 ? -errno : copy;
}

/* An expander reads its pins. The pad of a system-on-chip may have its input buffer turned off. */
static bool is_expander(const struct gpio_line *line)
{
	char path[GPIO_NAME_SIZE + 32] = "";

	text_append(path, sizeof(path), "/sys/bus/gpio/devices/%s", line->chip);
	return sysfs_is_on_serial_bus(path);
}

/* Requests or adopts these outputs, which are all on one chip. */
static int open_chip(struct device *const *outputs, unsigned count, struct hw_requests *requests,
		     struct error *error)
{
	const struct hw_requests *adopt = &outputs[0]->setup->adopt;
	const struct gpio_line *first = line_of(outputs[0]);

	if (requests->count == HW_MAX_REQUESTS)
		return error_set(error, -E2BIG, "the outputs may lie on at most %u GPIO chips",
				 HW_MAX_REQUESTS);

	const int fd = requests->count < adopt->count
			       ? adopt_lines(adopt->fds[requests->count], outputs, count)
			       : request_lines(outputs, count);

	if (fd == -ESTALE)
		return error_set(
			error, fd,
			"the lines that the last paneld left are not those of this config; put its "
			"[wiring] back, or release them with \"systemctl stop\"");
	if (fd < 0)
		return error_set(error, fd,
				 "cannot drive the lines of %s: %s; it needs Linux 5.10 or later "
				 "and write access to /dev/%s",
				 first->label, strerror(-fd), first->chip);
	requests->fds[requests->count++] = fd;
	for (unsigned i = 0; i < count; i++) {
		struct output *output = outputs[i]->state;

		output->request_fd = fd;
		output->index = i;
		outputs[i]->read_after_write = true;
		outputs[i]->readable = is_expander(first);
		outputs[i]->unreadable = outputs[i]->wire->no_readback;
	}
	return 0;
}

/* The next process relies on this order: chips, and the lines of a chip, go by signal number. */
static int output_open_all(struct device *const *devices, unsigned count,
			   struct hw_requests *requests, struct error *error)
{
	int r = 0;

	for (uint64_t remaining = BIT(count) - 1; remaining && r == 0;) {
		const unsigned first = (unsigned)__builtin_ctzll(remaining);
		struct device *on_chip[PROFILE_MAX_SIGNALS] = { devices[first] };
		unsigned on_chip_count = 1;

		remaining &= ~BIT(first);
		FOR_EACH_BIT(i, remaining) {
			if (strcmp(line_of(devices[i])->chip, line_of(devices[first])->chip) != 0)
				continue;
			on_chip[on_chip_count++] = devices[i];
			remaining &= ~BIT(i);
		}
		r = open_chip(on_chip, on_chip_count, requests, error);
	}
	return r;
}

static int output_read(struct device *device, uint32_t *level)
{
	const struct output *output = device->state;

	return get_level(output->request_fd, output->index, level);
}

static int output_write(struct device *device, uint32_t level)
{
	const struct output *output = device->state;
	const uint64_t bit = BIT(output->index);
	struct gpio_v2_line_values values = { .mask = bit, .bits = level ? bit : 0 };

	return ioctl(output->request_fd, (ioctl_code)GPIO_V2_LINE_SET_VALUES_IOCTL, &values) < 0
		       ? -errno
		       : 0;
}

const struct device_kind gpio_output_kind = {
	.name = "GPIO output",
	.state_size = sizeof(struct output),
	.signal_kinds = BIT(SIGNAL_OUTPUT) | BIT(SIGNAL_PIN),
	.flags = WIRE_POLARITY_FLAGS | WIRE_PULL_FLAGS | BIT(WIRE_NO_READBACK),
	.find = output_find,
	.warn = gpio_device_warn,
	.open_all = output_open_all,
	.read = output_read,
	.write = output_write,
};
