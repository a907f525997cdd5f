#include "daemon/hw/sim-logic.h"

#define NEEDED_PERCENT 70
#define CODE_HOLD_US (100 * MILLISECOND)

int64_t sim_time_needed(const struct profile *profile, enum event event)
{
	const event_set starts = ~BIT(event);
	int64_t wait_us = 0;

	for (unsigned i = 0; i < profile->rule_count; i++)
		if (profile->rules[i].to & BIT(event) && profile->rules[i].from & starts)
			wait_us = MAX(wait_us, profile->rules[i].min_us);
	return wait_us * NEEDED_PERCENT / 100;
}

static int32_t value_of(enum setting setting, uint32_t level)
{
	return (int32_t)(setting == SETTING_ROTATE ? 180 * level : level);
}

/* Resets each setting except the mode: to its pin's level if wired, or else to its default. */
static void reset(struct sim_logic *logic, int64_t now_us)
{
	logic->reset_us = now_us;
	for (unsigned i = 0; i < SETTING_COUNT; i++) {
		const struct function *function = &logic->config->profile.functions[i];
		const signal_set pin = function->pin & logic->config->wiring.wired;

		if (i == SETTING_MODE)
			continue;
		logic->settings.values[i] =
			pin ? value_of(i, (logic->pins & pin) != 0) : setting_table[i].initial;
	}
	for (unsigned command = 0; command < TWOWIRE_COMMANDS; command++)
		if (command != TWOWIRE_MODE)
			logic->registers[command] =
				command == TWOWIRE_LEVEL ? MEMC_MEDIUM << 24 : 0;
	/* Blanking and the demo stay on while their code is on the pins. */
	logic->applied_code =
		logic->pins & BIT(logic->config->profile.code_pins[0]) ? logic->applied_code : 0;
}

static void apply_setting(struct sim_logic *logic, enum setting setting, int32_t value,
			  int64_t now_us)
{
	const bool changed = logic->settings.values[setting] != value;

	if (setting == SETTING_MEMC && logic->settings.values[SETTING_MODE] == MODE_GRAPHIC)
		return;
	logic->settings.values[setting] = value;
	if (changed && logic->config->profile.functions[setting].resets)
		reset(logic, now_us);
}

void sim_logic_set_power(struct sim_logic *logic, bool on, int64_t now_us)
{
	const struct config *config = logic->config;
	const bool by_register_only =
		config_has(config, SIGNAL_BUS) &&
		!(config->profile.functions[SETTING_MODE].pin & config->wiring.wired);

	logic->powered = on;
	logic->settings.values[SETTING_MODE] = by_register_only ? MODE_GRAPHIC : MODE_VIDEO;
	logic->registers[TWOWIRE_MODE] = MODE_GRAPHIC << 24;
	logic->applied_code = 0;
	logic->code_started_us = NEVER;
	logic->applied_us = INT64_MIN / 2;
	reset(logic, now_us);
}

void sim_logic_set_pin(struct sim_logic *logic, unsigned signal, bool level, int64_t now_us)
{
	const struct profile *profile = &logic->config->profile;

	logic->pins = (logic->pins & ~BIT(signal)) | (level ? BIT(signal) : 0);
	if (profile_code_pins(profile) & BIT(signal)) {
		logic->code_started_us = MIN(logic->code_started_us, now_us);
		logic->code_ended_us = now_us;
	}
	for (unsigned i = 0; i < SETTING_COUNT; i++)
		if (profile->functions[i].pin & BIT(signal))
			apply_setting(logic, i, value_of(i, level), now_us);
}

bool sim_logic_has_new_code(const struct sim_logic *logic)
{
	return logic->powered &&
	       (logic->pins & profile_code_pins(&logic->config->profile)) != logic->applied_code;
}

const char *sim_logic_apply_code(struct sim_logic *logic)
{
	static const int32_t levels[] = { MEMC_STRONG, MEMC_MEDIUM, MEMC_WEAK, MEMC_OFF };
	const struct profile *profile = &logic->config->profile;
	const signal_set pins = logic->pins & profile_code_pins(profile);
	const bool too_early = logic->code_started_us < logic->applied_us + CODE_HOLD_US;
	unsigned code = 0;

	if (!sim_logic_has_new_code(logic))
		return NULL;
	for (unsigned i = 0; i < profile->code_pin_count; i++)
		code = code << 1 | (unsigned)(pins >> profile->code_pins[i] & 1);
	logic->applied_code = pins;
	logic->applied_us = logic->code_ended_us;
	logic->code_started_us = NEVER;

	if (code == 0 || code == 2)
		logic->settings.values[SETTING_BLANK] = code == 2;
	if (code >= 3)
		logic->settings.values[SETTING_MEMC_DEMO] = code == 3;
	if (code >= 4)
		apply_setting(logic, SETTING_MEMC, levels[code - 4], 0);
	return too_early ? "got a pin code before the last had been held" : NULL;
}

static void write_register(struct sim_logic *logic, unsigned command, uint32_t word, int64_t now_us)
{
	const struct profile *profile = &logic->config->profile;

	if (profile->bus.frames == FRAMES_TWO_WIRE)
		logic->registers[command] = word;
	for (unsigned i = 0; i < SETTING_OSD; i++)
		if (profile->functions[i].by_register && profile->functions[i].command == command)
			apply_setting(logic, i, value_of(i, word >> 24), now_us);
}

const char *sim_logic_transfer(struct sim_logic *logic, struct frame *frame, bool read,
			       int64_t now_us)
{
	const struct profile *profile = &logic->config->profile;
	const bool two_wire = profile->bus.frames == FRAMES_TWO_WIRE;
	const unsigned command = two_wire ? frame->command & 0x7fU : frame->command;
	uint32_t word = 0;

	if (!logic->powered)
		return "had traffic without power";
	if (now_us < logic->reset_us + sim_time_needed(profile, EVENT_TRANSFER))
		return "had traffic while the module was starting";
	if (two_wire ? command >= TWOWIRE_COMMANDS || frame->size != (frame->command & 0x80 ? 1 : 4)
		     : read || frame->size != 1)
		return "had a frame that the datasheet does not define";
	for (unsigned i = 0; i < frame->size; i++) {
		if (read)
			frame->data[i] = (uint8_t)(logic->registers[command] >> (24 - 8 * i));
		word |= (uint32_t)frame->data[i] << (24 - 8 * i);
	}
	if (!read)
		write_register(logic, command, word, now_us);
	return NULL;
}

void sim_logic_describe(const struct sim_logic *logic, struct settings *settings)
{
	int32_t count = 0;

	*settings = logic->settings;
	for (unsigned i = 0; i < OSD_WINDOWS; i++) {
		const uint32_t start = logic->registers[TWOWIRE_WINDOW_START + i];
		const uint32_t end = logic->registers[TWOWIRE_WINDOW_END + i];

		if (logic->registers[TWOWIRE_WINDOW_FLAGS] >> (24 + i) & 1 && start >> 31)
			settings->windows[count++] =
				(struct window){ start >> 16 & 0x7ff, start & 0x7ff,
						 end >> 16 & 0x7ff, end & 0x7ff };
	}
	settings->values[SETTING_OSD] = count;
}
