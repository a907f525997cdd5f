/* What the two kinds of GPIO device, input and output, have in common. */
#pragma once

#include "daemon/hw/device-kind.h"
#include "daemon/hw/gpio.h"

/* Finds the device's line, and checks that no other program holds it. */
int gpio_device_find(struct device *device, struct gpio_line *line, struct error *error);

void gpio_device_warn(const struct config *config, unsigned signal, hw_warning_handler *warn,
		      void *data);
