// SPDX-License-Identifier: MIT
/*
 * The kernel's own pwm_bl, as /sys/class/backlight/pwm-backlight. It has a regulator on line lcd:2,
 * an enable on lcd:3, and the PWM board:1. It exists only if the board has its display.
 */
#include <linux/gpio/consumer.h>
#include <linux/gpio/machine.h>
#include <linux/kprobes.h>
#include <linux/platform_device.h>
#include <linux/pwm.h>
#include <linux/pwm_backlight.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>

#include "board.h"

#define BOOT_BRIGHTNESS 200

static struct gpio_desc *supply_line;

static int supply_enable(struct regulator_dev *regulator)
{
	gpiod_set_value(supply_line, 1);
	return 0;
}

static int supply_disable(struct regulator_dev *regulator)
{
	gpiod_set_value(supply_line, 0);
	return 0;
}

static int supply_is_enabled(struct regulator_dev *regulator)
{
	return gpiod_get_value(supply_line);
}

static int add_supply(struct device *parent)
{
	static const struct regulator_ops ops = { .enable = supply_enable,
						  .disable = supply_disable,
						  .is_enabled = supply_is_enabled };
	static const struct regulator_desc description = {
		.name = "backlight-supply",
		.ops = &ops,
		.type = REGULATOR_VOLTAGE,
		.enable_time = 10 * USEC_PER_MSEC,
		.owner = THIS_MODULE,
	};
	static struct regulator_consumer_supply consumer =
		REGULATOR_SUPPLY("power", BOARD_BACKLIGHT);
	static const struct regulator_init_data data = {
		.constraints.valid_ops_mask = REGULATOR_CHANGE_STATUS,
		.consumer_supplies = &consumer,
		.num_consumer_supplies = 1,
	};
	const struct regulator_config config = { .dev = parent, .init_data = &data };

	supply_line = board_lcd_line(2, "backlight-supply");
	return PTR_ERR_OR_ZERO(supply_line)
		       ?: PTR_ERR_OR_ZERO(devm_regulator_register(parent, &description, &config));
}

/*
 * Without a device tree, only a lookup table can give pwm_bl its PWM. Modules cannot link to
 * pwm_add_table, so a kprobe finds its address.
 */
static int add_pwm_lookup(void)
{
	static struct pwm_lookup lookup =
		PWM_LOOKUP("board", 1, BOARD_BACKLIGHT, NULL, NSEC_PER_MSEC, PWM_POLARITY_NORMAL);
	struct kprobe probe = { .symbol_name = "pwm_add_table", .flags = KPROBE_FLAG_DISABLED };
	const int r = register_kprobe(&probe);

	if (r < 0)
		return r;
	unregister_kprobe(&probe);
	((typeof(&pwm_add_table))probe.addr)(&lookup, 1);
	return 0;
}

static int add_device(struct device *parent)
{
	static struct gpiod_lookup_table enable = {
		.dev_id = BOARD_BACKLIGHT,
		.table = { GPIO_LOOKUP("lcd", 3, "enable", GPIO_ACTIVE_HIGH), {} },
	};
	static const struct platform_pwm_backlight_data data = { .max_brightness = 255,
								 .post_pwm_on_delay = 100,
								 .pwm_off_delay = 100 };
	struct backlight_device *backlight;

	gpiod_add_lookup_table(&enable);
	platform_device_register_data(parent, BOARD_BACKLIGHT, PLATFORM_DEVID_NONE, &data,
				      sizeof(data));
	backlight = backlight_device_get_by_name(BOARD_BACKLIGHT);
	if (!backlight)
		return -ENODEV;
	/* As with a device tree, it stays dark until the panel is enabled. */
	backlight_disable(backlight);
	return backlight_device_set_brightness(backlight, BOOT_BRIGHTNESS);
}

static int backlight_add(struct device *parent)
{
	return board_has_display ? add_supply(parent) ?: add_pwm_lookup() ?: add_device(parent) : 0;
}

const struct board_part board_backlight = { "backlight", backlight_add };
