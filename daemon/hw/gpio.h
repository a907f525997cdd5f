/* One interface to libgpiod 1.6 and 2, for the parts of it that paneld uses. */
#pragma once

#include "lib/model/config.h"

#define GPIO_CONSUMER "paneld"
#define GPIO_NAME_SIZE 32

struct gpio_line {
	char chip[GPIO_NAME_SIZE]; /* as under /dev */
	char label[GPIO_NAME_SIZE];
	unsigned offset;
	char name[GPIO_NAME_SIZE];
	char consumer[GPIO_NAME_SIZE];
	bool used;
};

typedef void gpio_visitor(void *data, const struct gpio_line *line);

int gpio_visit_chip(const char *path, gpio_visitor *visit, void *data);

/* An input that reports both edges. */
struct gpio_input;

int gpio_input_open(const char *path, unsigned offset, const struct wire *wire,
		    struct gpio_input **input);
void gpio_input_close(struct gpio_input *input);
int gpio_input_fd(const struct gpio_input *input);

int gpio_input_level(const struct gpio_input *input);

/*
 * Discards the queued edges, and returns how many there were. Call it when the descriptor is
 * ready. The kernel drops edges when its queue is full, so the last one does not give the level.
 */
#define GPIO_EVENT_QUEUE 16
int gpio_input_discard_edges(const struct gpio_input *input);
