// SPDX-License-Identifier: MIT
/*
 * The IIO device "board-dac": two 12-bit channels of 1 mV a step. Records "dac CHANNEL RAW".
 * "board-write-only" is the same DAC behind a driver that cannot read its value, as ltc2632.
 *
 *   dac reset  both are at zero
 */
#include <linux/iio/iio.h>

#include "board.h"

#define MAX_RAW 4095
#define CHANNEL(number)                                                            \
	{                                                                          \
		.type = IIO_VOLTAGE, .indexed = 1, .output = 1, .channel = number, \
		.info_mask_separate = BIT(IIO_CHAN_INFO_RAW),                      \
		.info_mask_shared_by_type = BIT(IIO_CHAN_INFO_SCALE),              \
	}

static const struct iio_chan_spec channels[] = { CHANNEL(0), CHANNEL(1) };
static int raws[ARRAY_SIZE(channels)];

static int dac_read(struct iio_dev *dac, const struct iio_chan_spec *spec, int *value,
		    int *fraction, long what)
{
	if (what == IIO_CHAN_INFO_RAW && strcmp(dac->name, "board-write-only") == 0)
		return -EINVAL;
	*value = what == IIO_CHAN_INFO_RAW ? raws[spec->channel] : 1;
	*fraction = 0;
	return what == IIO_CHAN_INFO_RAW ? IIO_VAL_INT : IIO_VAL_INT_PLUS_MICRO;
}

static int dac_write(struct iio_dev *dac, const struct iio_chan_spec *spec, int value, int fraction,
		     long what)
{
	if (what != IIO_CHAN_INFO_RAW || value < 0 || value > MAX_RAW)
		return -EINVAL;
	raws[spec->channel] = value;
	board_record("dac %d %d", spec->channel, value);
	return 0;
}

static int add_named(struct device *parent, const char *name)
{
	static const struct iio_info info = { .read_raw = dac_read, .write_raw = dac_write };
	struct iio_dev *dac = devm_iio_device_alloc(parent, 0);

	if (!dac)
		return -ENOMEM;
	dac->name = name;
	dac->info = &info;
	dac->modes = INDIO_DIRECT_MODE;
	dac->channels = channels;
	dac->num_channels = ARRAY_SIZE(channels);
	return devm_iio_device_register(parent, dac);
}

static int dac_add(struct device *parent)
{
	return add_named(parent, "board-dac") ?: add_named(parent, "board-write-only");
}

static int dac_control(const char *command)
{
	if (!sysfs_streq(command, "reset"))
		return -EINVAL;
	memset(raws, 0, sizeof(raws));
	return 0;
}

const struct board_part board_dac = { "dac", dac_add, dac_control };
