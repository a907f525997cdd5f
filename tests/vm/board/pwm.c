// SPDX-License-Identifier: MIT
/*
 * Three chips of two channels: "board"; "ehrpwm", which like TI's sends one tick in each period at
 * duty 0; and "9-0070", on the I2C bus. Records "pwm CHIP:CHANNEL PERIOD_NS HIGH_NS ENABLED".
 *
 *   pwm run CHANNEL PERIOD_NS DUTY_NS  starts one of "board" that is not exported, as a bootloader
 * would pwm reset                          stops them all
 *   pwm delay MS                       each later change takes this long, as on a slow bus
 */
#include <linux/delay.h>
#include <linux/platform_device.h>
#include <linux/pwm.h>
#include <linux/version.h>

#include "board.h"

#define CHANNELS 2
#define TICK_NS 100

enum {
	PLAIN,
	TICKING,
	ON_BUS,
	CHIPS
};

static struct {
	struct device *parent;
	struct pwm_chip *chip;
	struct pwm_state states[CHANNELS];
} chips[CHIPS];
static unsigned delay_ms;

static unsigned number_of(const struct pwm_chip *chip)
{
	unsigned number = 0;

	while (chips[number].chip != chip)
		number++;
	return number;
}

static int change(unsigned number, unsigned channel, const struct pwm_state *state)
{
	const bool inverted = state->polarity == PWM_POLARITY_INVERSED;
	const u64 duty_ns = number == TICKING && !state->duty_cycle ? TICK_NS : state->duty_cycle;

	chips[number].states[channel] = *state;
	board_record("pwm %s:%u %llu %llu %d", dev_name(chips[number].parent), channel,
		     state->period, inverted ? state->period - duty_ns : duty_ns, state->enabled);
	return 0;
}

static int channel_apply(struct pwm_chip *chip, struct pwm_device *pwm,
			 const struct pwm_state *state)
{
	if (delay_ms)
		msleep(delay_ms);
	return change(number_of(chip), pwm->hwpwm, state);
}

static int channel_get(struct pwm_chip *chip, struct pwm_device *pwm, struct pwm_state *state)
{
	*state = chips[number_of(chip)].states[pwm->hwpwm];
	return 0;
}

static const struct pwm_ops ops = { .apply = channel_apply, .get_state = channel_get };

static int add_chip(unsigned number, struct device *parent)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	struct pwm_chip *chip = devm_pwmchip_alloc(parent, CHANNELS, 0);

	if (IS_ERR(chip))
		return PTR_ERR(chip);
#else
	struct pwm_chip *chip = devm_kzalloc(parent, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return -ENOMEM;
	chip->npwm = CHANNELS;
	chip->dev = parent;
#endif
	chips[number].parent = parent;
	chips[number].chip = chip;
	chip->ops = &ops;
	return devm_pwmchip_add(parent, chip);
}

static int ticking_probe(struct platform_device *device)
{
	return add_chip(TICKING, &device->dev);
}

static int pwm_add(struct device *parent)
{
	static struct platform_driver driver = { .driver.name = "ehrpwm", .probe = ticking_probe };

	return add_chip(PLAIN, parent) ?: add_chip(ON_BUS, board_i2c_chip(0x70)) ?:
	       platform_driver_register(&driver) ?:
	       PTR_ERR_OR_ZERO(platform_device_register_simple("ehrpwm", PLATFORM_DEVID_NONE, NULL, 0));
}

static int pwm_control(const char *command)
{
	struct pwm_state state = { .enabled = true };
	unsigned channel;

	if (sysfs_streq(command, "reset")) {
		for (unsigned i = 0; i < CHIPS; i++)
			memset(chips[i].states, 0, sizeof(chips[i].states));
		return 0;
	}
	if (sscanf(command, "delay %u", &delay_ms) == 1)
		return 0;
	if (sscanf(command, "run %u %llu %llu", &channel, &state.period, &state.duty_cycle) != 3 ||
	    channel >= CHANNELS)
		return -EINVAL;
	return change(PLAIN, channel, &state);
}

const struct board_part board_pwm = { "pwm", pwm_add, pwm_control };
