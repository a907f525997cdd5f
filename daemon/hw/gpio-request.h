/*
 * The output lines of one chip. This uses the kernel's own interface, because no release of
 * libgpiod can adopt the descriptor that an earlier process left with systemd.
 */
#pragma once

#include "daemon/hw/gpio.h"

struct gpio_output {
	const struct gpio_line *line;
	const struct wire *wire;
};

/* Returns the descriptor. A line that is driven keeps its level; any other starts inactive. */
int gpio_request_open(const struct gpio_output *outputs, unsigned count);

/* Returns a duplicate of an earlier process's descriptor; -ESTALE if it holds other lines. */
int gpio_request_adopt(int fd, const struct gpio_output *outputs, unsigned count);

/* The index counts within the request. */
int gpio_request_get(int fd, unsigned index, uint32_t *level);
int gpio_request_set(int fd, unsigned index, bool level);
