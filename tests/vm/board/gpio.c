// SPDX-License-Identifier: MIT
/*
 * Two chips: "soc" with GPIO0-GPIO31, and "expander" with EXP0-EXP7. The last line of each is named
 * TWIN instead. The expander is on the I2C bus. A board with a display has a third chip, "lcd",
 * whose lines the kernel holds. No command changes those.
 * Records "gpio CHIP:OFFSET CALL LEVEL", with the level at the pin after the call.
 *
 *   gpio pull CHIP OFFSET LEVEL   what the pin reads while it is an input; raises its interrupt
 *   gpio drive CHIP OFFSET LEVEL  makes it an output, as a bootloader would
 *   gpio blind CHIP OFFSET 1      as an output it reads 0, as a TI pad with its receiver off
 *   gpio lose CHIP OFFSET COUNT   its next writes are lost with no error. As with pca953x, the
 *                                 driver keeps the level, and the chip's next write sends it too
 *   gpio no-bias                  a bias is not supported, which Linux counts as success
 *   gpio revert | keep            whether a released line becomes an input or goes on driving
 *   gpio reset                    all are inputs, pulled low, and revert
 */
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/gpio/machine.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/pinctrl/pinconf-generic.h>

#include "board.h"

#define MAX_LINES 32

struct pin {
	bool output, driven, cached, pulled, unmasked, blind;
	unsigned trigger, losses;
};

struct bank {
	const char *label, *prefix;
	u16 count;
	struct gpio_chip chip;
	const char *names[MAX_LINES];
	struct pin pins[MAX_LINES];
};

static struct bank banks[] = { { "soc", "GPIO", 32 }, { "expander", "EXP", 8 } };
static struct bank lcd_bank = { "lcd", "LCD", 5 };
static bool keep_driving, no_bias;

static struct pin *pin_at(struct gpio_chip *chip, unsigned offset)
{
	return &container_of(chip, struct bank, chip)->pins[offset];
}

static int pin_level(struct gpio_chip *chip, unsigned offset)
{
	const struct pin *pin = pin_at(chip, offset);

	return pin->output ? pin->driven : pin->pulled;
}

static int pin_get(struct gpio_chip *chip, unsigned offset)
{
	const struct pin *pin = pin_at(chip, offset);

	return pin->output && pin->blind ? 0 : pin_level(chip, offset);
}

static int record(struct gpio_chip *chip, unsigned offset, const char *call)
{
	board_record("gpio %s:%u %s %d", chip->label, offset, call, pin_level(chip, offset));
	return 0;
}

static int pin_request(struct gpio_chip *chip, unsigned offset)
{
	return record(chip, offset, "request");
}

static void pin_free(struct gpio_chip *chip, unsigned offset)
{
	pin_at(chip, offset)->output &= keep_driving;
	record(chip, offset, "free");
}

static int pin_direction(struct gpio_chip *chip, unsigned offset)
{
	return pin_at(chip, offset)->output ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int pin_input(struct gpio_chip *chip, unsigned offset)
{
	pin_at(chip, offset)->output = false;
	return record(chip, offset, "input");
}

static int pin_output(struct gpio_chip *chip, unsigned offset, int level)
{
	pin_at(chip, offset)->driven = pin_at(chip, offset)->cached = level;
	pin_at(chip, offset)->output = true;
	return record(chip, offset, "output");
}

static void pin_set(struct gpio_chip *chip, unsigned offset, int level)
{
	struct pin *pin = pin_at(chip, offset);

	pin->cached = level;
	if (pin->losses > 0) {
		pin->losses--;
		record(chip, offset, "lost");
		return;
	}
	for (unsigned i = 0; i < chip->ngpio; i++) {
		struct pin *other = pin_at(chip, i);

		if (i != offset && other->driven == other->cached)
			continue;
		other->driven = other->cached;
		record(chip, i, "set");
	}
}

static int pin_configure(struct gpio_chip *chip, unsigned offset, unsigned long config)
{
	if (no_bias)
		return -ENOTSUPP;
	switch (pinconf_to_config_param(config)) {
	case PIN_CONFIG_BIAS_PULL_UP:
		return record(chip, offset, "pull-up");
	case PIN_CONFIG_BIAS_PULL_DOWN:
		return record(chip, offset, "pull-down");
	default:
		return -ENOTSUPP;
	}
}

static void pin_pull(struct gpio_chip *chip, unsigned offset, bool level)
{
	struct pin *pin = pin_at(chip, offset);
	const bool before = pin_get(chip, offset);

	pin->pulled = level;
	record(chip, offset, "pull");
	if (pin_get(chip, offset) != before && pin->unmasked &&
	    pin->trigger & (level ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))
		generic_handle_domain_irq_safe(chip->irq.domain, offset);
}

static struct pin *irq_pin(struct irq_data *data)
{
	return pin_at(irq_data_get_irq_chip_data(data), irqd_to_hwirq(data));
}

static void pin_mask(struct irq_data *data)
{
	irq_pin(data)->unmasked = false;
	gpiochip_disable_irq(irq_data_get_irq_chip_data(data), irqd_to_hwirq(data));
}

static void pin_unmask(struct irq_data *data)
{
	gpiochip_enable_irq(irq_data_get_irq_chip_data(data), irqd_to_hwirq(data));
	irq_pin(data)->unmasked = true;
}

static int pin_set_trigger(struct irq_data *data, unsigned trigger)
{
	irq_pin(data)->trigger = trigger;
	return 0;
}

static const struct irq_chip interrupts = {
	.name = "board",
	.irq_mask = pin_mask,
	.irq_unmask = pin_unmask,
	.irq_set_type = pin_set_trigger,
	.flags = IRQCHIP_IMMUTABLE,
	GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static int bank_add(struct bank *bank, struct device *parent)
{
	for (unsigned i = 0; i < bank->count; i++)
		bank->names[i] = devm_kasprintf(parent, GFP_KERNEL, "%s%u", bank->prefix, i);
	bank->names[bank->count - 1] = "TWIN";
	bank->chip = (struct gpio_chip){
		.label = bank->label,
		.parent = parent,
		.base = -1,
		.ngpio = bank->count,
		.names = bank->names,
		.request = pin_request,
		.free = pin_free,
		.get_direction = pin_direction,
		.direction_input = pin_input,
		.direction_output = pin_output,
		.get = pin_get,
		.set = pin_set,
		.set_config = pin_configure,
		.irq.handler = handle_simple_irq,
	};
	gpio_irq_chip_set_chip(&bank->chip.irq, &interrupts);
	return devm_gpiochip_add_data(parent, &bank->chip, bank);
}

static int gpio_add(struct device *parent)
{
	return bank_add(&banks[0], parent) ?: bank_add(&banks[1], board_i2c_chip(0x74)) ?:
	       board_has_display ? bank_add(&lcd_bank, parent) : 0;
}

struct gpio_desc *board_lcd_line(unsigned offset, const char *user)
{
	return gpiochip_request_own_desc(&lcd_bank.chip, offset, user, GPIO_LOOKUP_FLAGS_DEFAULT,
					 GPIOD_OUT_LOW);
}

static int control_pin(const char *command)
{
	char verb[16], label[16];
	unsigned offset, level;

	if (sscanf(command, "%15s %15s %u %u", verb, label, &offset, &level) != 4)
		return -EINVAL;
	for (struct bank *bank = banks; bank < banks + ARRAY_SIZE(banks); bank++) {
		if (strcmp(label, bank->label) != 0 || offset >= bank->count)
			continue;
		if (strcmp(verb, "drive") == 0)
			return pin_output(&bank->chip, offset, level);
		if (strcmp(verb, "blind") == 0)
			bank->pins[offset].blind = level;
		else if (strcmp(verb, "lose") == 0)
			bank->pins[offset].losses = level;
		else if (strcmp(verb, "pull") == 0)
			pin_pull(&bank->chip, offset, level);
		else
			break;
		return 0;
	}
	return -EINVAL;
}

static int gpio_control(const char *command)
{
	if (sysfs_streq(command, "reset")) {
		keep_driving = no_bias = false;
		for (size_t i = 0; i < ARRAY_SIZE(banks); i++)
			memset(banks[i].pins, 0, sizeof(banks[i].pins));
	} else if (sysfs_streq(command, "no-bias")) {
		no_bias = true;
	} else if (sysfs_streq(command, "keep") || sysfs_streq(command, "revert")) {
		keep_driving = sysfs_streq(command, "keep");
	} else {
		return control_pin(command);
	}
	return 0;
}

const struct board_part board_gpio = { "gpio", gpio_add, gpio_control };
