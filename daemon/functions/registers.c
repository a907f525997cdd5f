#include "daemon/functions/registers.h"

#define SLOT_FLAGS (REGISTER_SLOTS - 1U)
#define WINDOW_ENABLE UINT32_C(0x80000000)

struct slot {
	bool used;
	uint8_t command;
	uint32_t value;
};

static uint32_t corner(uint32_t x, uint32_t y)
{
	return x << 16 | y;
}

/* The flags' command is followed by the four starts, and those by the four ends. */
static struct slot window_slot(uint8_t base, const struct settings *settings, unsigned index)
{
	const unsigned count = (unsigned)settings->values[SETTING_OSD];
	const unsigned number = (index - SETTING_OSD) / 2;

	if (index == SLOT_FLAGS)
		return (struct slot){ true, base, (uint32_t)BIT(count) - 1 };

	const struct window *window = &settings->windows[number];
	if ((index - SETTING_OSD) % 2 == 0)
		return (struct slot){ number < count, (uint8_t)(base + number + 1 + OSD_WINDOWS),
				      corner(window->right, window->bottom) };
	return (struct slot){ true, (uint8_t)(base + number + 1),
			      number < count ? WINDOW_ENABLE | corner(window->left, window->top)
					     : 0 };
}

static struct slot slot_for(const struct config *config, const struct settings *settings,
			    unsigned index)
{
	const struct function *function = &config->profile.functions[MIN(index, SETTING_OSD)];

	if (!function->by_register || !config_has(config, SIGNAL_BUS))
		return (struct slot){ .used = false };
	if (index >= SETTING_OSD)
		return window_slot(function->command, settings, index);
	/* A level has no effect in graphic mode. */
	if (index == SETTING_MEMC)
		return (struct slot){ settings->values[SETTING_MODE] == MODE_VIDEO,
				      function->command, (uint32_t)settings->values[index] };
	return (struct slot){ true, function->command, settings->values[index] != 0 };
}

static bool reads_back(const struct config *config)
{
	return config->bus.verify && config->profile.bus.frames == FRAMES_TWO_WIRE;
}

static uint32_t initial_value(const struct config *config, unsigned index)
{
	struct settings initial;

	settings_init(&initial);
	return slot_for(config, &initial, index).value;
}

void registers_assume(struct registers *registers, const struct config *config,
		      const struct settings *settings)
{
	for (unsigned i = 0; i < REGISTER_SLOTS; i++) {
		const uint32_t value =
			settings ? slot_for(config, settings, i).value : initial_value(config, i);
		/* What cannot be read is written again, unless that would reset the module. */
		const bool rewrite = settings && !reads_back(config) &&
				     !config->profile.functions[MIN(i, SETTING_OSD)].resets;

		registers->shadows[i] =
			(struct shadow){ value, rewrite ? BELIEF_UNKNOWN : BELIEF_ASSUMED };
	}
	if (!settings)
		registers_forget(registers, config, true);
	else if (settings->values[SETTING_MODE] != MODE_VIDEO)
		registers->shadows[SETTING_MEMC].belief = BELIEF_UNKNOWN;
}

/* Nothing says that the registers are cleared, so one that was changed is written again. */
void registers_forget(struct registers *registers, const struct config *config, bool power)
{
	for (unsigned i = 0; i < REGISTER_SLOTS; i++) {
		struct shadow *shadow = &registers->shadows[i];
		const bool untouched = shadow->belief != BELIEF_UNKNOWN &&
				       shadow->value == initial_value(config, i);

		if (power || !config->profile.functions[MIN(i, SETTING_OSD)].resets)
			shadow->belief =
				untouched && i != SETTING_MEMC ? BELIEF_ASSUMED : BELIEF_UNKNOWN;
	}
	if (power)
		registers_retry(registers);
}

/* Reading the level does not tell whether it was sent after the last change of mode. */
void registers_resend_unreadable(struct registers *registers, const struct config *config)
{
	for (unsigned i = 0; i < REGISTER_SLOTS; i++)
		if (!reads_back(config) || i == SETTING_MEMC)
			registers->shadows[i].belief = BELIEF_UNKNOWN;
}

void registers_resend_level(struct registers *registers)
{
	struct shadow *shadow = &registers->shadows[SETTING_MEMC];

	if (!setting_value_name(SETTING_MEMC, (int32_t)shadow->value))
		shadow->belief = BELIEF_UNKNOWN;
}

bool registers_given_up(const struct registers *registers)
{
	return registers->failures >= BUS_ATTEMPTS;
}

const char *registers_problem(const struct registers *registers)
{
	return registers->problem.text;
}

void registers_retry(struct registers *registers)
{
	if (registers->failures >= BUS_ATTEMPTS)
		registers->failures = 0;
}

enum urgency {
	URGENCY_NONE,
	URGENCY_CHECK,
	URGENCY_READ_BACK,
	URGENCY_UNBLANK, /* after the writes that change the picture */
	URGENCY_WRITE,
};

static enum urgency urgency_of(const struct config *config, const struct shadow *shadow,
			       const struct slot *slot, unsigned index)
{
	if (!slot->used)
		return URGENCY_NONE;
	if (shadow->belief == BELIEF_UNKNOWN || shadow->value != slot->value)
		return index == SETTING_BLANK && !slot->value ? URGENCY_UNBLANK : URGENCY_WRITE;
	if (!reads_back(config) || shadow->belief == BELIEF_KNOWN)
		return URGENCY_NONE;
	return shadow->belief == BELIEF_WRITTEN ? URGENCY_READ_BACK : URGENCY_CHECK;
}

static struct action transfer_for(const struct config *config, const struct settings *settings,
				  unsigned index, bool read)
{
	const struct slot slot = slot_for(config, settings, index);
	const bool resets = !read && config->profile.functions[MIN(index, SETTING_OSD)].resets;

	return (struct action){
		.kind = ACTION_TRANSFER,
		.signal = (unsigned)profile_find_kind(&config->profile, SIGNAL_BUS),
		.value = slot.value,
		.events = BIT(EVENT_TRANSFER) | (resets ? BIT(EVENT_RESET) : 0),
		.transfer = { .command = slot.command, .slot = (uint8_t)index, .read = read },
	};
}

struct action registers_next(const struct registers *registers, const struct config *config,
			     const struct settings *settings, bool *matching)
{
	enum urgency urgencies[REGISTER_SLOTS];
	unsigned next = 0;

	for (unsigned i = 0; i < REGISTER_SLOTS; i++) {
		const struct slot slot = slot_for(config, settings, i);

		urgencies[i] = urgency_of(config, &registers->shadows[i], &slot, i);
		if (urgencies[i] > urgencies[next])
			next = i;
	}
	*matching = urgencies[next] <= URGENCY_CHECK;
	if (urgencies[next] == URGENCY_NONE || registers->failures >= BUS_ATTEMPTS)
		return (struct action){ .kind = ACTION_NONE };
	/* A module that is not in the mode assumed would drop the level. */
	if (next == SETTING_MEMC && urgencies[SETTING_MODE] == URGENCY_CHECK)
		next = SETTING_MODE;
	return transfer_for(config, settings, next, urgencies[next] <= URGENCY_READ_BACK);
}

bool registers_record(struct registers *registers, const struct config *config,
		      const struct action *action, uint32_t value, const char *failure)
{
	struct shadow *shadow = &registers->shadows[action->transfer.slot];
	const char *key = setting_table[MIN(action->transfer.slot, SETTING_OSD)].key;
	const bool read = action->transfer.read;
	const bool lost =
		read && !failure && shadow->belief == BELIEF_WRITTEN && value != shadow->value;

	if (!read)
		*shadow =
			(struct shadow){ action->value, failure ? BELIEF_UNKNOWN : BELIEF_WRITTEN };
	else if (!failure && shadow->belief != BELIEF_UNKNOWN)
		*shadow = (struct shadow){ value, BELIEF_KNOWN };

	if (!failure && !lost) {
		if (read || !reads_back(config)) {
			registers->failures = 0;
			registers->problem.text[0] = '\0';
		}
		return false;
	}
	if (++registers->failures < BUS_ATTEMPTS)
		return false;
	if (failure)
		error_set(&registers->problem, 0,
			  "the module does not answer on I2C (%s: %s); check the bus's wiring and "
			  "speed",
			  key, failure);
	else
		error_set(&registers->problem, 0,
			  "the module reads back another %s than was written over I2C; check the "
			  "bus's speed, or set verify = no under [i2c]",
			  key);
	return true;
}
