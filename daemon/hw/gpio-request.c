#include "daemon/hw/gpio-request.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "daemon/hw/gpio-find.h"
#include "daemon/hw/sysfs.h"
#include "lib/base/text.h"

/* Without a direction the kernel leaves each line as it is. */
static int request_as_is(int chip, const struct gpio_output *outputs, unsigned count)
{
	struct gpio_v2_line_request request = { .consumer = GPIO_CONSUMER, .num_lines = count };

	for (unsigned i = 0; i < count; i++)
		request.offsets[i] = outputs[i].line->offset;
	return ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request) < 0 ? -errno : request.fd;
}

/* Only for a requested line: of a free one the kernel reports the direction that it last knew. */
static bool is_driven(int chip, const struct gpio_line *line)
{
	struct gpio_v2_line_info info = { .offset = line->offset };

	return ioctl(chip, GPIO_V2_GET_LINEINFO_IOCTL, &info) == 0 &&
	       info.flags & GPIO_V2_LINE_FLAG_OUTPUT;
}

/* There are fewer combinations of flags than a config has attributes. */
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

static int start_driving(int chip, int fd, const struct gpio_output *outputs, unsigned count)
{
	struct gpio_v2_line_config config = {
		.num_attrs = 1,
		.attrs[0] = { .attr.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES,
			      .mask = BIT(count) - 1 },
	};

	for (unsigned i = 0; i < count; i++) {
		uint32_t high = 0;

		/* What an undriven line reads may be noise, and must not be made solid. */
		if (is_driven(chip, outputs[i].line) && gpio_request_get(fd, i, &high) == 0 &&
		    high != outputs[i].wire->active_low)
			config.attrs[0].attr.values |= BIT(i);
		add_flags(&config, i, outputs[i].wire);
	}
	return ioctl(fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config) < 0 ? -errno : 0;
}

int gpio_request_open(const struct gpio_output *outputs, unsigned count)
{
	char path[GPIO_PATH_SIZE];

	gpio_chip_path(outputs[0].line, path);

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

int gpio_request_adopt(int fd, const struct gpio_output *outputs, unsigned count)
{
	char path[48] = "";
	char info[1024] = "";
	char expected[sizeof(info)] = "";

	text_append(path, sizeof(path), "/proc/self/fdinfo/%d", fd);
	sysfs_read(AT_FDCWD, path, info, sizeof(info));
	text_append(expected, sizeof(expected), "gpio-chip:\t%s", outputs[0].line->chip);
	for (unsigned i = 0; i < count; i++)
		text_append(expected, sizeof(expected), "\ngpio-line:\t%u",
			    outputs[i].line->offset);

	/* Kernels before 6.1 do not say what a request holds. */
	const char *held = strstr(info, "gpio-chip:");
	if (held && strcmp(held, expected) != 0)
		return -ESTALE;

	const int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	return copy < 0 ? -errno : copy;
}

int gpio_request_get(int fd, unsigned index, uint32_t *level)
{
	struct gpio_v2_line_values values = { .mask = BIT(index) };

	if (ioctl(fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) < 0)
		return -errno;
	*level = values.bits >> index & 1;
	return 0;
}

int gpio_request_set(int fd, unsigned index, bool level)
{
	struct gpio_v2_line_values values = { .mask = BIT(index), .bits = level ? BIT(index) : 0 };

	return ioctl(fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) < 0 ? -errno : 0;
}
