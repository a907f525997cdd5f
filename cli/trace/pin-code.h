/* Finds, from the edges of the code pins, where one code ends and the next begins. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define PIN_CODE_AUTO_BLANK 1U

/* Zero at first. */
struct pin_code {
	unsigned value;
	unsigned moved; /* the bits that the present code has changed */
	int64_t last_us;
};

/* Returns whether this edge is the first of a code. */
bool pin_code_follow(struct pin_code *code, unsigned bit, bool high, int64_t at_us);
