#include "protocol/twowire.h"

#define SHORT_FORM 0x80U
#define CORNER_BITS UINT32_C(0x07ff07ff)
#define ENABLE_BIT UINT32_C(0x80000000)

static bool is_corner(unsigned command)
{
	return command >= TWOWIRE_WINDOW_START && command < TWOWIRE_DEMO;
}

static uint32_t used_bits(unsigned command)
{
	if (is_corner(command))
		return CORNER_BITS | (command < TWOWIRE_WINDOW_END ? ENABLE_BIT : 0);
	return command == TWOWIRE_WINDOW_FLAGS || command == TWOWIRE_LEVEL ? 0x0f : 0x01;
}

/* In either form, each value except a window's corner is in the first data byte. */
struct frame twowire_encode(enum twowire_command command, uint32_t value, bool long_form)
{
	const bool is_long = long_form || is_corner(command);
	const uint32_t word = (value & used_bits(command)) << (is_corner(command) ? 0 : 24);

	return (struct frame){
		.command = (uint8_t)(command | (is_long ? 0 : SHORT_FORM)),
		.size = is_long ? FRAME_MAX_DATA : 1,
		.data = { (uint8_t)(word >> 24), (uint8_t)(word >> 16), (uint8_t)(word >> 8),
			  (uint8_t)word },
	};
}

uint32_t twowire_decode(const struct frame *frame)
{
	const unsigned command = frame->command & ~SHORT_FORM;
	uint32_t word = frame->data[0];

	for (unsigned i = 1; i < FRAME_MAX_DATA && is_corner(command); i++)
		word = word << 8 | frame->data[i];
	return word & used_bits(command);
}
