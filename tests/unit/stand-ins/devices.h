/*
 * Stand-ins for GPIO chips and an I2C bus, behind the ioctls and hw/gpio.h. They need the tree.
 * libgpiod is left out: only the tests on a real kernel reach it.
 */
#pragma once

#include "daemon/hw/gpio.h"
#include "protocol/twowire.h"

#define DEVICES_CHIPS 5
#define DEVICES_LINES 16

struct fake_line {
	struct gpio_line info;
	uint64_t flags; /* the kernel's */
	bool level;     /* on the wire */
	int edges_fd;   /* of a watched input: each byte written is an edge to that level */
};

struct devices {
	struct fake_line lines[DEVICES_CHIPS][DEVICES_LINES];
	int chip_error, input_error; /* negative errno for opening either, or 0 */
	unsigned long failing_ioctl;

	unsigned long bus_functions, bus_address;
	struct frame frame; /* the last written, and what a read gets */
};

/* Global, because the wrapped functions have no argument for it. */
extern struct devices devices;

/* Chip N is gpiochipN, labelled bankN. Its lines are low, free and called PN_0 and so on. */
void devices_init(unsigned chips);
