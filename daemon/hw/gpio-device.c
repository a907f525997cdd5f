#include "daemon/hw/gpio-device.h"

#include <errno.h>
#include <string.h>

#include "daemon/hw/gpio-find.h"
#include "lib/base/text.h"

int gpio_device_find(struct device *device, struct gpio_line *line, struct error *error)
{
	const int r = gpio_find(device->wire->where, line, error);

	if (r < 0)
		return r;
	text_append(device->line_id, sizeof(device->line_id), "%s:%u", line->chip, line->offset);
	if (line->used && !(device->may_be_held && strcmp(line->consumer, GPIO_CONSUMER) == 0))
		return error_set(error, -EBUSY,
				 "%s:%u is held by \"%s\"; stop that, or choose another line",
				 line->label, line->offset,
				 line->consumer[0] ? line->consumer : "the kernel");
	return 0;
}

void gpio_device_warn(const struct config *config, unsigned signal, hw_warning_handler *warn,
		      void *data)
{
	const enum wire_bias bias = config->wiring.wires[signal].bias;
	struct error warning;

	if (bias == BIAS_NONE)
		return;
	error_set(&warning, 0,
		  "%s asks for a %s, which Linux ignores without an error on some chips "
		  "(i.MX, TI, Rockchip), so the line may float; fit a 10 kOhm resistor",
		  config->profile.signals[signal].name,
		  bias == BIAS_PULL_UP ? "pull-up" : "pull-down");
	warn(data, "wiring", warning.text);
}
