// SPDX-License-Identifier: MIT
/*
 * /dev/i2c-9, where every address answers from one memory: a write's first byte selects a register,
 * the rest replace its bytes, and a read returns them. Records "i2c ADDRESS w|r|nack HEX" for each
 * message, and "i2c ADDRESS hang|timeout" at both ends of a hung transfer, which lasts until
 * the bus is told to answer in another way.
 *
 *   i2c ack | nack | hang | deaf  how it answers; a deaf device acknowledges and stores nothing
 *   i2c store HEX                 as a write of these bytes, but unrecorded
 *   i2c reset                     answers, and every register is zero
 */
#include <linux/i2c.h>
#include <linux/wait.h>

#include "board.h"

#define BUS_NUMBER 9
#define REGISTER_BYTES 32

enum mode {
	MODE_ACK,
	MODE_NACK,
	MODE_HANG,
	MODE_DEAF
};

static const char *const modes[] = { "ack", "nack", "hang", "deaf" };
static enum mode mode;
static DECLARE_WAIT_QUEUE_HEAD(mode_changed);
static u8 registers[256][REGISTER_BYTES];
static u8 selected;

static void store(const u8 *bytes, size_t length)
{
	memcpy(registers[bytes[0]], bytes + 1, length - 1);
}

static int exchange(struct i2c_msg *message)
{
	const bool read = message->flags & I2C_M_RD;

	if (message->len > REGISTER_BYTES)
		return -EOPNOTSUPP;
	if (mode == MODE_NACK) {
		board_record("i2c %02x nack %*phN", message->addr, read ? 0 : message->len,
			     message->buf);
		return -ENXIO;
	}
	if (read) {
		memcpy(message->buf, registers[selected], message->len);
	} else if (message->len > 0) {
		selected = message->buf[0];
		if (mode != MODE_DEAF)
			store(message->buf, message->len);
	}
	board_record("i2c %02x %c %*phN", message->addr, read ? 'r' : 'w', message->len,
		     message->buf);
	return 0;
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	int r = 0;

	if (mode == MODE_HANG) {
		board_record("i2c %02x hang", messages->addr);
		wait_event_idle(mode_changed, mode != MODE_HANG);
		board_record("i2c %02x timeout", messages->addr);
		return -ETIMEDOUT;
	}
	for (int i = 0; i < count && r == 0; i++)
		r = exchange(&messages[i]);
	return r ?: count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = { .master_xfer = transfer,
						.functionality = functionality };
static struct i2c_adapter bus = { .name = "board", .nr = BUS_NUMBER, .algo = &algorithm };

struct device *board_i2c_chip(u16 address)
{
	return &i2c_new_dummy_device(&bus, address)->dev;
}

static int i2c_add(struct device *parent)
{
	bus.dev.parent = parent;
	return i2c_add_numbered_adapter(&bus);
}

static int i2c_control(const char *command)
{
	const int named = sysfs_match_string(modes, command);
	char hex[2 * REGISTER_BYTES + 1];
	u8 bytes[REGISTER_BYTES];

	if (named >= 0) {
		mode = named;
	} else if (sysfs_streq(command, "reset")) {
		mode = MODE_ACK;
		memset(registers, 0, sizeof(registers));
	} else if (sscanf(command, "store %64s", hex) == 1 && strlen(hex) >= 2 &&
		   hex2bin(bytes, hex, strlen(hex) / 2) == 0) {
		store(bytes, strlen(hex) / 2);
	} else {
		return -EINVAL;
	}
	wake_up(&mode_changed);
	return 0;
}

const struct board_part board_i2c = { "i2c", i2c_add, i2c_control };
