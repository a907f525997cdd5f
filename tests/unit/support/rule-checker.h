/*
 * Checks what happens on the wires against an invented datasheet's rules, read as a person reads
 * them. It uses no code of the sequencer, the guard or the rules.
 */
#pragma once

#include "tests/unit/support/random-profile.h"

struct rule_checker {
	const struct sheet *sheet;
	uint64_t enforced; /* a bit for each rule that paneld says it enforces */
	char failure[256]; /* the first, or empty */

	uint64_t high;
	int64_t last_us[SHEET_EVENTS];
	uint64_t code_moved; /* the pins of the code that is being set */
	uint64_t transfer;   /* the events of the one under way */
	uint64_t running;    /* a bit for each maximum */
	uint64_t reported;   /* those that paneld has said it missed */
	bool link_returned;  /* while a maximum ran */

	/* Since rule_checker_begin: each event's first turn, or 0, and its time. */
	unsigned turn, first_turn[SHEET_EVENTS];
	int64_t first_us[SHEET_EVENTS];
};

void rule_checker_init(struct rule_checker *checker, const struct sheet *sheet, uint64_t enforced);
void rule_checker_fail(struct rule_checker *checker, const char *format, ...) PRINTF(2);
void rule_checker_reported(struct rule_checker *checker, const char *label);

/* Returns the events that this write is, for rule_checker_see. */
uint64_t rule_checker_write(struct rule_checker *checker, unsigned signal, bool level);
void rule_checker_see(struct rule_checker *checker, uint64_t events, int64_t now_us);
void rule_checker_start_transfer(struct rule_checker *checker, bool sets_mode, int64_t now_us);
void rule_checker_end_transfer(struct rule_checker *checker, int64_t now_us);

/* Around a whole power-up or power-down that nothing disturbs. */
void rule_checker_begin(struct rule_checker *checker);
void rule_checker_end(struct rule_checker *checker, bool up);
