/* A GPIO input. Its edges are reported through hw_setup's `input`. */
#include <string.h>

#include "daemon/hw/gpio-device.h"
#include "daemon/hw/gpio-find.h"
#include "daemon/loop/loop.h"

/* Inputs have the highest priority. Without a pause, a noisy one would block all other events. */
#define INPUT_PAUSE_US MILLISECOND

struct input {
	struct gpio_line line;
	struct gpio_input *gpio;
	sd_event_source *edges, *pause;
};

static int input_find(struct device *device, struct error *error)
{
	struct input *input = device->state;

	return gpio_device_find(device, &input->line, error);
}

static int on_edge(sd_event_source *source, int fd, uint32_t events, void *data)
{
	const struct device *device = data;
	const struct input *input = device->state;
	const struct hw_setup *setup = device->setup;
	const int edges = gpio_input_discard_edges(input->gpio);
	const int level = edges < 0 ? edges : gpio_input_level(input->gpio);

	sd_event_source_set_enabled(source, SD_EVENT_OFF);
	if (level >= 0)
		timer_arm(input->pause, clock_now() + INPUT_PAUSE_US);
	/* The line was at the other level for a moment. Reporting that restarts the debounce. */
	if (level >= 0 && edges > 1)
		setup->input(setup->data, device->signal, !level);
	setup->input(setup->data, device->signal, level);
	return 0;
}

static int on_pause_end(sd_event_source *source, uint64_t due_us, void *data)
{
	return sd_event_source_set_enabled(((struct input *)data)->edges, SD_EVENT_ON);
}

static void input_close(struct device *device)
{
	struct input *input = device->state;

	sd_event_source_disable_unref(input->edges);
	sd_event_source_disable_unref(input->pause);
	gpio_input_close(input->gpio);
}

static int input_open(struct device *device, struct error *error)
{
	struct input *input = device->state;
	sd_event *loop = device->setup->loop;
	char path[GPIO_PATH_SIZE];

	gpio_chip_path(&input->line, path);

	int r = gpio_input_open(path, input->line.offset, device->wire, &input->gpio);
	if (r >= 0)
		r = timer_new(loop, PRIORITY_INPUT, on_pause_end, input, &input->pause);
	if (r >= 0)
		r = sd_event_add_io(loop, &input->edges, gpio_input_fd(input->gpio), EPOLLIN,
				    on_edge, device);
	if (r >= 0)
		r = sd_event_source_set_priority(input->edges, PRIORITY_INPUT);
	if (r >= 0)
		return 0;
	input_close(device);
	return error_set(error, r, "cannot watch it: %s; choose a line that can raise an interrupt",
			 strerror(-r));
}

static int input_read(struct device *device, uint32_t *value)
{
	const struct input *input = device->state;
	const int level = gpio_input_level(input->gpio);

	*value = level > 0;
	return MIN(level, 0);
}

const struct device_kind gpio_input_kind = {
	.name = "GPIO input",
	.state_size = sizeof(struct input),
	.signal_kinds = BIT(SIGNAL_FAULT) | BIT(SIGNAL_LINK) | BIT(SIGNAL_SENSE) |
			BIT(SIGNAL_READY) | BIT(SIGNAL_PRESENCE),
	.flags = WIRE_POLARITY_FLAGS | WIRE_PULL_FLAGS,
	.find = input_find,
	.warn = gpio_device_warn,
	.open = input_open,
	.close = input_close,
	.read = input_read,
};
