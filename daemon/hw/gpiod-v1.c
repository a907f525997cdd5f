#include <errno.h>
#include <gpiod.h>
#include <stdlib.h>

#include "daemon/hw/gpio.h"
#include "lib/base/text.h"

struct gpio_input {
	struct gpiod_chip *chip;
	struct gpiod_line *line;
};

static void copy_name(char name[GPIO_NAME_SIZE], const char *text)
{
	text_copy(name, GPIO_NAME_SIZE, text ? text : "");
}

int gpio_visit_chip(const char *path, gpio_visitor *visit, void *data)
{
	struct gpiod_chip *chip = gpiod_chip_open(path);
	struct gpio_line found = { 0 };

	if (!chip)
		return -errno;
	copy_name(found.chip, gpiod_chip_name(chip));
	copy_name(found.label, gpiod_chip_label(chip));
	for (; found.offset < gpiod_chip_num_lines(chip); found.offset++) {
		struct gpiod_line *line = gpiod_chip_get_line(chip, found.offset);

		if (!line)
			continue;
		copy_name(found.name, gpiod_line_name(line));
		copy_name(found.consumer, gpiod_line_consumer(line));
		found.used = gpiod_line_is_used(line);
		visit(data, &found);
	}
	gpiod_chip_close(chip);
	return 0;
}

int gpio_input_open(const char *path, unsigned offset, const struct wire *wire,
		    struct gpio_input **input)
{
	static const int biases[] = {
		[BIAS_PULL_UP] = GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP,
		[BIAS_PULL_DOWN] = GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_DOWN,
	};
	const int flags =
		biases[wire->bias] | (wire->active_low ? GPIOD_LINE_REQUEST_FLAG_ACTIVE_LOW : 0);
	struct gpio_input *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->chip = gpiod_chip_open(path);
	made->line = made->chip ? gpiod_chip_get_line(made->chip, offset) : NULL;
	if (!made->line ||
	    gpiod_line_request_both_edges_events_flags(made->line, GPIO_CONSUMER, flags) < 0) {
		const int r = -errno;

		gpio_input_close(made);
		return r;
	}
	*input = made;
	return 0;
}

void gpio_input_close(struct gpio_input *input)
{
	if (input && input->chip)
		gpiod_chip_close(input->chip);
	free(input);
}

int gpio_input_fd(const struct gpio_input *input)
{
	return gpiod_line_event_get_fd(input->line);
}

int gpio_input_level(const struct gpio_input *input)
{
	const int level = gpiod_line_get_value(input->line);

	return level < 0 ? -errno : level;
}

int gpio_input_discard_edges(const struct gpio_input *input)
{
	struct gpiod_line_event events[GPIO_EVENT_QUEUE];
	const int count = gpiod_line_event_read_multiple(input->line, events, GPIO_EVENT_QUEUE);

	return count < 0 ? -errno : count;
}
