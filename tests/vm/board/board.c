// SPDX-License-Identifier: MIT
#include "board.h"

#include <linux/io.h>
#include <linux/ktime.h>
#include <linux/module.h>
#include <linux/platform_device.h>

/* QEMU's debug console. A record kept outside the guest survives a reboot and a power cut. */
#define RECORD_PORT 0xe9

static const struct board_part *const parts[] = { &board_i2c,    &board_gpio,  &board_pwm,
						  &board_dac,    &board_hwmon, &board_backlight,
						  &board_display };
static DEFINE_RAW_SPINLOCK(record_lock);

bool board_has_display;
module_param_named(display, board_has_display, bool, 0400);

void board_record(const char *format, ...)
{
	char line[192];
	va_list arguments;
	struct va_format text = { format, &arguments };
	unsigned long flags;

	va_start(arguments, format);
	raw_spin_lock_irqsave(&record_lock, flags);
	outsb(RECORD_PORT, line,
	      scnprintf(line, sizeof(line), "%lld %pV\n", ktime_to_us(ktime_get()), &text));
	raw_spin_unlock_irqrestore(&record_lock, flags);
	va_end(arguments);
}

/* Beside the parts' commands there is "mark", which only records "mark now". */
static int control(const char *command, const struct kernel_param *parameter)
{
	if (sysfs_streq(command, "mark")) {
		board_record("mark now");
		return 0;
	}
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		const size_t length = str_has_prefix(command, parts[i]->name);

		if (length && parts[i]->control)
			return parts[i]->control(skip_spaces(command + length));
	}
	return -EINVAL;
}

static const struct kernel_param_ops control_ops = { .set = control };
module_param_cb(control, &control_ops, NULL, 0200);

static int board_probe(struct platform_device *device)
{
	int r = 0;

	board_record("board boot");
	for (size_t i = 0; i < ARRAY_SIZE(parts) && r == 0; i++)
		r = parts[i]->add(&device->dev);
	return r;
}

/* There is no exit function, so the module stays until the guest ends. */
static int __init board_init(void)
{
	static struct platform_driver driver = { .driver.name = "board" };
	const struct platform_device *device =
		platform_device_register_simple("board", PLATFORM_DEVID_NONE, NULL, 0);

	return PTR_ERR_OR_ZERO(device) ?: platform_driver_probe(&driver, board_probe);
}
module_init(board_init);

MODULE_DESCRIPTION("Recording GPIO, PWM, I2C, DAC and display for paneld's tests");
MODULE_LICENSE("Dual MIT/GPL");
