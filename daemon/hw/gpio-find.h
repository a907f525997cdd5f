/* Finds a GPIO line by the name that a config gives. */
#pragma once

#include "daemon/hw/gpio.h"

/* `where` is a line's name, or CHIP:OFFSET with the chip's label or name. */
int gpio_find(const char *where, struct gpio_line *line, struct error *error);

bool gpio_has_chips(void);

#define GPIO_PATH_SIZE (sizeof("/dev/") + GPIO_NAME_SIZE)
void gpio_chip_path(const struct gpio_line *line, char path[GPIO_PATH_SIZE]);
