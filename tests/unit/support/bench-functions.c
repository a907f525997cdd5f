/* The bench's bus and video, and the comparison of the modelled module with the settings. */
#include "protocol/twowire.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

/* Linux gives up on a stuck bus after this. */
#define HANG_US SECOND

void bench_start_transfer(struct bench *bench, const struct action *action)
{
	const struct config *config = bench->panel.config;
	const uint32_t value = action->transfer.read ? 0 : action->value;
	struct frame frame = { action->transfer.command, 1, { (uint8_t)value } };

	if (config->profile.bus.frames == FRAMES_TWO_WIRE)
		frame = twowire_encode(action->transfer.command, value, config->bus.long_frames);
	bench->transfer = (struct bench_transfer){
		.action = *action,
		.frame = { (uint8_t)(config->profile.bus.address << 1 | action->transfer.read),
			   frame.command, .size = frame.size },
		.bus = bench->bus,
		.ends_us = bench->now_us + (bench->bus == BUS_HANGS ? HANG_US : bench->transfer_us),
	};
	memcpy(bench->transfer.frame.data, frame.data, sizeof(frame.data));
	bench->transfers++;
	checker_transfer_start(&bench->checker, bench->now_us);
}

void bench_end_transfer(struct bench *bench)
{
	struct bench_transfer *transfer = &bench->transfer;
	const bool arrives = transfer->bus == BUS_WORKS || transfer->bus == BUS_LOSES_ACK;
	struct frame frame = { transfer->frame.command, (uint8_t)transfer->frame.size, { 0 } };

	bench->now_us = MAX(bench->now_us, transfer->ends_us);
	transfer->ends_us = NEVER;
	checker_transfer_end(&bench->checker, bench->now_us, arrives ? &transfer->frame : NULL);
	memcpy(frame.data, transfer->frame.data, sizeof(frame.data));
	if (bench->verbose)
		print_message("%14.3f i2c %02x %02x %02x, bus %u\n",
			      (double)bench->now_us / MILLISECOND, transfer->frame.address_byte,
			      frame.command, frame.data[0], transfer->bus);
	panel_transferred(bench_panel(bench), &transfer->action, twowire_decode(&frame),
			  transfer->bus == BUS_WORKS || transfer->bus == BUS_IGNORES ? NULL
										     : "no answer",
			  bench->now_us);
}

static void show_input(struct bench *bench, const char *name, bool level)
{
	const unsigned signal = bench_signal(bench->panel.config, name);

	bench->lines.high = (bench->lines.high & ~BIT(signal)) | (level ? BIT(signal) : 0);
	panel_input(bench_panel(bench), signal, level, bench->now_us);
}

void bench_update_link(struct bench *bench)
{
	const struct checker *checker = &bench->checker;

	if (!checker->facts->has_lockn)
		return;

	const bool locked = checker_has_up(checker, checker->facts->standby) && !bench->unlocked;
	show_input(bench, "htpdn", !checker_has_up(checker, checker->facts->rails));
	show_input(bench, "lockn", !locked);
	checker_video(&bench->checker, bench->now_us, SOURCE_LOCKN, locked);
}

void bench_connector(struct bench *bench, const struct video_mode *mode, bool legal)
{
	const struct error absence = { "nothing is connected" };

	if (bench->verbose)
		print_message("%14.3f connector %u\n", (double)bench->now_us / MILLISECOND,
			      mode ? mode->clock_khz : 0);
	bench->mode = mode;
	panel_connector(bench_panel(bench), mode, &absence, bench->now_us);
	checker_video(&bench->checker, bench->now_us, SOURCE_CONNECTOR, mode && legal);
}

static const char *compare_pins(const struct checker *checker, const int32_t *wanted)
{
	static const struct {
		const char *pin;
		enum setting setting;
	} pins[] = {
		{ "gv_mode", SETTING_MODE },        { "rpf", SETTING_ROTATE },
		{ "ld_en", SETTING_LOCAL_DIMMING }, { "scn_en", SETTING_SCANNING },
		{ "mode_3d", SETTING_STEREO },
	};

	for (size_t i = 0; i < ARRAY_SIZE(pins); i++)
		if (checker_is_wired(checker, pins[i].pin) &&
		    checker_is_high(checker, pins[i].pin) != (wanted[pins[i].setting] != 0))
			return "an option pin differs from its setting";
	return "";
}

static const char *compare_commands(const struct bench *bench, const int32_t *wanted)
{
	static const int nearest[] = { 0, 3, 3, 3, 3, 3, 8, 8, 8, 8, 8, 13, 13, 13, 13, 13 };
	const struct model *model = &bench->checker.model;
	const bool video =
		wanted[SETTING_MODE] == MODE_VIDEO || (!model->has_mode_pin && !model->has_bus);

	if (model->commands.blank != wanted[SETTING_BLANK])
		return "the code pins left the blanking wrong";
	/* The pins show one code at a time, and blanking comes first. */
	if (wanted[SETTING_BLANK])
		return "";
	if (model->commands.demo != wanted[SETTING_MEMC_DEMO])
		return "the code pins left the demo wrong";
	if (video && model->commands.level != nearest[wanted[SETTING_MEMC]])
		return "the code pins did not send the level in video mode";
	if (video && model->commands.level_is_latest &&
	    model->commands.level != wanted[SETTING_MEMC])
		return "the code pins overrode a level that only the bus has";
	return "";
}

static const char *compare_windows(const uint32_t *registers, const struct settings *settings)
{
	for (unsigned i = 0; i < 4; i++) {
		const struct window *window = &settings->windows[i];
		const bool used = (int32_t)i < settings->values[SETTING_OSD];
		const uint32_t start = 0x80000000U + window->left * 65536U + window->top;

		if ((registers[REG_FLAGS] >> (24 + i) & 1) != used ||
		    registers[REG_START + i] != (used ? start : 0) ||
		    (used && registers[REG_END + i] != window->right * 65536U + window->bottom))
			return "a window differs from its setting";
	}
	return "";
}

static const char *compare_registers(const struct bench *bench, const struct settings *settings)
{
	const struct model *model = &bench->checker.model;
	const uint32_t *registers = model->registers;
	const int32_t *wanted = settings->values;

	if (!model->facts->code[0])
		return registers[REG_DIMMING_DEMO] == (uint32_t)wanted[SETTING_LOCAL_DIMMING_DEMO]
			       ? ""
			       : "the local dimming demo differs from its setting";
	if (registers[REG_DEMO] >> 24 != (uint32_t)wanted[SETTING_MEMC_DEMO] ||
	    registers[REG_BLANK] >> 24 != (uint32_t)wanted[SETTING_BLANK] ||
	    registers[REG_ROTATE] >> 24 != (wanted[SETTING_ROTATE] == 180))
		return "a register differs from its setting";
	if (registers[REG_GRAPHIC] >> 24 != (wanted[SETTING_MODE] == MODE_GRAPHIC))
		return "the mode register differs from its setting";
	if (wanted[SETTING_MODE] == MODE_VIDEO &&
	    (registers[REG_LEVEL] >> 24 != (uint32_t)wanted[SETTING_MEMC] || !model->level_written))
		return "the level was not written in video mode";
	return compare_windows(registers, settings);
}

const char *bench_compare(const struct bench *bench)
{
	const struct settings *settings = bench_settings(bench);
	const char *problem = compare_pins(&bench->checker, settings->values);

	if (!*problem && checker_is_wired(&bench->checker, "men"))
		problem = compare_commands(bench, settings->values);
	if (!*problem && bench->checker.model.has_bus)
		problem = compare_registers(bench, settings);
	return problem;
}
