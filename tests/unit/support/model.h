/*
 * What a module makes of its pins and its bus, from the datasheets. Like the checker, it includes
 * none of the daemon's headers. Nothing says whether a pin or a register wins, so both are kept.
 */
#pragma once

#include "tests/unit/support/facts.h"

enum model_register {
	REG_FLAGS = 0x00,
	REG_START = 0x01,
	REG_END = 0x05,
	REG_DEMO = 0x09,
	REG_LEVEL = 0x0a,
	REG_GRAPHIC = 0x0b,
	REG_BLANK = 0x0c,
	REG_ROTATE = 0x0d,
	REG_COUNT,
	REG_DIMMING_DEMO = 0x01, /* the timing controller's */
};

/* What follows START. A read has its data filled in. */
struct model_frame {
	uint8_t address_byte;
	uint8_t command;
	uint8_t data[4];
	unsigned size;
};

/* What the code pins have commanded. */
struct model_commands {
	int level;            /* -1 until one is taken */
	bool level_is_latest; /* no register has set one since */
	bool blank, demo;
	int64_t blink_ends_us;
};

struct model {
	const struct facts *facts;
	bool has_mode_pin, has_bus;
	bool graphic_pin;
	int64_t reset_us;
	struct model_commands commands, before_code;
	uint32_t registers[REG_COUNT]; /* D31-D0 */
	bool level_written;            /* in video mode, since the last reset */
};

void model_power_on(struct model *model, int64_t now_us);
void model_mode_pin(struct model *model, bool graphic, int64_t now_us);

/* `first`: this edge begins a code. What the pins pass through on their way is no command. */
void model_code(struct model *model, unsigned code, bool first, int64_t now_us);

/* Returns what is wrong with the frame, or NULL. */
const char *model_transfer(struct model *model, struct model_frame *frame, int64_t now_us);
