#include "tests/unit/support/model.h"

#include <stddef.h>

#define D24 (UINT32_C(1) << 24)

/* The worst reading of "the LCD will be reset": all but the mode is lost. */
static void reset(struct model *model, int64_t now_us)
{
	const uint32_t mode = model->registers[REG_GRAPHIC];

	for (unsigned i = 0; i < REG_COUNT; i++)
		model->registers[i] = 0;
	model->registers[REG_GRAPHIC] = mode;
	model->registers[REG_LEVEL] = 8 * D24;
	model->level_written = false;
	model->commands.level = model->before_code.level = -1;
	model->reset_us = now_us;
}

void model_power_on(struct model *model, int64_t now_us)
{
	model->commands = model->before_code = (struct model_commands){ 0 };
	model->registers[REG_GRAPHIC] = D24;
	reset(model, now_us);
}

void model_mode_pin(struct model *model, bool graphic, int64_t now_us)
{
	model->graphic_pin = graphic;
	reset(model, now_us);
}

void model_code(struct model *model, unsigned code, bool first, int64_t now_us)
{
	static const int levels[] = { [4] = 13, [5] = 8, [6] = 3, [7] = 0 };
	const bool graphic = model->has_mode_pin ? model->graphic_pin
						 : model->has_bus && model->registers[REG_GRAPHIC];
	struct model_commands *commands = &model->commands;

	if (first)
		model->before_code = *commands;
	*commands = model->before_code;
	commands->demo = code == 3;
	if (code == 0 || code == 2)
		commands->blank = code == 2;
	if (code == 1)
		commands->blink_ends_us = now_us + FACTS_AUTO_BLANK_MS * INT64_C(1000);
	if (code >= 4 && !graphic) {
		commands->level = levels[code];
		commands->level_is_latest = true;
	}
}

static bool is_defined(unsigned command, uint32_t word)
{
	if (command == REG_FLAGS || command == REG_LEVEL)
		return !(word & ~(15 * D24));
	if (command >= REG_DEMO)
		return !(word & ~D24);
	if (command < REG_END)
		word &= ~(UINT32_C(1) << 31);
	return word >> 16 <= 1919 && (word & 0xffff) <= 1079;
}

static void write_register(struct model *model, unsigned command, uint32_t word, int64_t now_us)
{
	const bool changes = model->registers[command] != word;

	if (command == REG_LEVEL && (model->graphic_pin || model->registers[REG_GRAPHIC]))
		return;
	model->registers[command] = word;
	if (command == REG_LEVEL) {
		model->level_written = true;
		model->commands.level_is_latest = false;
	}
	if (command == REG_GRAPHIC && changes)
		reset(model, now_us);
}

static const char *engine_transfer(struct model *model, struct model_frame *frame, int64_t now_us)
{
	const unsigned command = frame->command & 0x7fU;
	const bool one_byte = frame->command & 0x80;
	uint32_t word = 0;

	if (command >= REG_COUNT || frame->size != (one_byte ? 1 : 4) ||
	    (one_byte && command >= REG_START && command < REG_DEMO))
		return "had a frame that is not in the command table";
	for (unsigned i = 0; i < frame->size; i++) {
		if (frame->address_byte & 1)
			frame->data[i] = (uint8_t)(model->registers[command] >> (24 - 8 * i));
		word |= (uint32_t)frame->data[i] << (24 - 8 * i);
	}
	if (!is_defined(command, word))
		return "had a value out of range";
	if (!(frame->address_byte & 1))
		write_register(model, command, word, now_us);
	return NULL;
}

const char *model_transfer(struct model *model, struct model_frame *frame, int64_t now_us)
{
	if (!model->facts->address_byte || (frame->address_byte & ~1) != model->facts->address_byte)
		return "addressed another device";
	if (model->facts->code[0])
		return engine_transfer(model, frame, now_us);
	if (frame->address_byte & 1 || frame->command != REG_DIMMING_DEMO || frame->size != 1 ||
	    frame->data[0] > 1)
		return "had a frame that is not documented";
	model->registers[REG_DIMMING_DEMO] = frame->data[0];
	return NULL;
}
