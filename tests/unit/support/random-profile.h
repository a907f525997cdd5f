/* An invented datasheet and board: as data for the checker, and as the texts that paneld reads. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/util.h"

#define SHEET_MAX_SIGNALS 20
#define SHEET_MAX_RULES 20
#define SHEET_MODE_REGISTER 0x0b

/* Event 2n is the fall of signal n, and 2n + 1 its rise. These follow. */
enum sheet_event {
	SHEET_DUTY_CHANGE = 2 * SHEET_MAX_SIGNALS,
	SHEET_FAULT_CHECK,
	SHEET_PIN_CODE,
	SHEET_PIN_COMMAND,
	SHEET_AUTO_BLANK,
	SHEET_TRANSFER,
	SHEET_MODE_CHANGE,
	SHEET_VIDEO_VALID,
	SHEET_PICTURE_VALID,
	SHEET_EVENTS,
};

struct sheet_rule {
	uint64_t from, to;
	int64_t min_us, max_us;
};

/* The steps are the first signals, in the order of power-up. Each set has a bit for a signal. */
struct sheet {
	unsigned signal_count, step_count, standby_steps, pin_steps;
	uint64_t pins, code, mode_pin, pwm, link, fault, bus;
	uint64_t wired;
	struct sheet_rule rules[SHEET_MAX_RULES]; /* rule n is labelled Rn */
	unsigned rule_count;
	char profile[4096], config[1024];
};

/* `seed` is the state of rand_r. The sheet starts with one harmless rule. */
void sheet_invent(struct sheet *sheet, unsigned *seed);
void sheet_add_rule(struct sheet *sheet, unsigned *seed);
void sheet_drop_rule(struct sheet *sheet);

void sheet_describe(const struct sheet *sheet, uint64_t events, char *text, size_t size);
