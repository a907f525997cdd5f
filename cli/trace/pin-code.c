#include "cli/trace/pin-code.h"

#include "lib/base/util.h"

/* Edges that are further apart belong to two codes. */
#define SPREAD_US (50 * MILLISECOND)

bool pin_code_follow(struct pin_code *code, unsigned bit, bool high, int64_t at_us)
{
	const bool first = !code->moved || code->moved & bit || at_us - code->last_us > SPREAD_US;

	code->moved = (first ? 0 : code->moved) | bit;
	code->value = (code->value & ~bit) | (high ? bit : 0);
	code->last_us = at_us;
	return first;
}
