/* SPDX-License-Identifier: MIT */
/* A board that exists only to be recorded: its parts are listed below. For Linux 6.1 and 6.12. */
#pragma once

#include <linux/device.h>

/* Adds "MICROSECONDS TEXT" to the record. It has reached the host when this returns. */
__printf(1, 2) void board_record(const char *format, ...);

/* A chip on the I2C bus, to be the parent of what a driver makes of it. */
struct device *board_i2c_chip(u16 address);

/* Whether the board has a display that the kernel drives: display.c and backlight.c. */
extern bool board_has_display;
#define BOARD_BACKLIGHT "pwm-backlight"

/* Requests a line of the chip "lcd" as a low output. */
struct gpio_desc *board_lcd_line(unsigned offset, const char *user);

struct board_part {
	const char *name;
	int (*add)(struct device *parent);
	/* Takes the rest of a line written to the control file that starts with the part's name. */
	int (*control)(const char *command);
};

extern const struct board_part board_backlight, board_dac, board_display, board_gpio, board_hwmon,
	board_i2c, board_pwm;
