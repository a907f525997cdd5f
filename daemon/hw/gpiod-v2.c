#include <errno.h>
#include <gpiod.h>
#include <stdlib.h>

#include "daemon/hw/gpio.h"
#include "lib/base/text.h"

struct gpio_input {
	struct gpiod_line_request *request;
	struct gpiod_edge_event_buffer *events;
	unsigned offset;
};

static void copy_name(char name[GPIO_NAME_SIZE], const char *text)
{
	text_copy(name, GPIO_NAME_SIZE, text ? text : "");
}

static void visit_lines(struct gpiod_chip *chip, struct gpiod_chip_info *chip_info,
			gpio_visitor *visit, void *data)
{
	struct gpio_line found = { 0 };

	copy_name(found.chip, gpiod_chip_info_get_name(chip_info));
	copy_name(found.label, gpiod_chip_info_get_label(chip_info));
	for (; found.offset < gpiod_chip_info_get_num_lines(chip_info); found.offset++) {
		struct gpiod_line_info *info = gpiod_chip_get_line_info(chip, found.offset);

		if (!info)
			continue;
		copy_name(found.name, gpiod_line_info_get_name(info));
		copy_name(found.consumer, gpiod_line_info_get_consumer(info));
		found.used = gpiod_line_info_is_used(info);
		gpiod_line_info_free(info);
		visit(data, &found);
	}
}

int gpio_visit_chip(const char *path, gpio_visitor *visit, void *data)
{
	struct gpiod_chip *chip = gpiod_chip_open(path);
	struct gpiod_chip_info *info = chip ? gpiod_chip_get_info(chip) : NULL;
	const int r = info ? 0 : -errno;

	if (info)
		visit_lines(chip, info, visit, data);
	gpiod_chip_info_free(info);
	gpiod_chip_close(chip);
	return r;
}

static int request_input(struct gpiod_chip *chip, const struct wire *wire, struct gpio_input *input)
{
	static const enum gpiod_line_bias biases[] = {
		[BIAS_NONE] = GPIOD_LINE_BIAS_AS_IS,
		[BIAS_PULL_UP] = GPIOD_LINE_BIAS_PULL_UP,
		[BIAS_PULL_DOWN] = GPIOD_LINE_BIAS_PULL_DOWN,
	};
	struct gpiod_line_settings *settings = gpiod_line_settings_new();
	struct gpiod_line_config *lines = gpiod_line_config_new();
	struct gpiod_request_config *request = gpiod_request_config_new();

	if (settings && lines && request) {
		gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_INPUT);
		gpiod_line_settings_set_edge_detection(settings, GPIOD_LINE_EDGE_BOTH);
		gpiod_line_settings_set_bias(settings, biases[wire->bias]);
		gpiod_line_settings_set_active_low(settings, wire->active_low);
		gpiod_request_config_set_consumer(request, GPIO_CONSUMER);
		if (gpiod_line_config_add_line_settings(lines, &input->offset, 1, settings) == 0)
			input->request = gpiod_chip_request_lines(chip, request, lines);
	}

	const int r = input->request ? 0 : -errno;
	gpiod_request_config_free(request);
	gpiod_line_config_free(lines);
	gpiod_line_settings_free(settings);
	return r;
}

int gpio_input_open(const char *path, unsigned offset, const struct wire *wire,
		    struct gpio_input **input)
{
	struct gpio_input *made = calloc(1, sizeof(*made));

	if (!made)
		return -ENOMEM;
	made->offset = offset;
	made->events = gpiod_edge_event_buffer_new(GPIO_EVENT_QUEUE);

	struct gpiod_chip *chip = made->events ? gpiod_chip_open(path) : NULL;
	const int r = chip ? request_input(chip, wire, made) : -errno;

	gpiod_chip_close(chip);
	if (r < 0)
		gpio_input_close(made);
	else
		*input = made;
	return r;
}

void gpio_input_close(struct gpio_input *input)
{
	if (!input)
		return;
	gpiod_line_request_release(input->request);
	gpiod_edge_event_buffer_free(input->events);
	free(input);
}

int gpio_input_fd(const struct gpio_input *input)
{
	return gpiod_line_request_get_fd(input->request);
}

int gpio_input_level(const struct gpio_input *input)
{
	const enum gpiod_line_value value =
		gpiod_line_request_get_value(input->request, input->offset);

	return value == GPIOD_LINE_VALUE_ERROR ? -errno : value == GPIOD_LINE_VALUE_ACTIVE;
}

int gpio_input_discard_edges(const struct gpio_input *input)
{
	const int count = gpiod_line_request_read_edge_events(input->request, input->events,
							      GPIO_EVENT_QUEUE);

	return count < 0 ? -errno : count;
}
