/* What this machine has for a display. Finding it switches nothing and causes no bus transfer. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LIST_MAX_ITEMS 64
#define ITEM_NAME_SIZE 128

enum item_flag {
	/* Connectors. */
	ITEM_CONNECTED,
	ITEM_IN_USE,
	ITEM_BUILT_IN,   /* its type is one for a panel, not for a monitor's cable */
	ITEM_NOT_POLLED, /* its driver does not tell the console that it was forced off */
	/* A backlight that the kernel lists under a connector in use. */
	ITEM_OF_USED_CONNECTOR,
	/* A sensor for light, not for temperature. */
	ITEM_LIGHT,
};

struct item {
	/* As a config names it. Characters that a config could misread are replaced with '?'. */
	char name[ITEM_NAME_SIZE];
	char detail[2 * ITEM_NAME_SIZE]; /* for a comment; it may hold any bytes */
	uint64_t flags;                  /* a bit for each enum item_flag */
};

struct item_list {
	struct item items[LIST_MAX_ITEMS];
	size_t count;
	size_t left_out; /* because the list was full */
};

struct machine {
	struct item_list backlights, connectors, pwm_chips, gpio_chips, sensors;
};

/* The struct must be zeroed. What cannot be read is left out. */
void machine_survey(struct machine *machine);

bool item_has(const struct item *item, enum item_flag flag);

/* False if a character of its name was replaced, so that the name would not find the device. */
bool item_is_nameable(const struct item *item);
