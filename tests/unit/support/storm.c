#include "tests/unit/support/storm.h"

/* SplitMix64, so that a seed means the same with any libc. */
int roll(struct storm *storm, int sides)
{
	uint64_t z = storm->random += UINT64_C(0x9e3779b97f4a7c15);

	z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
	z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
	return (int)((z ^ z >> 31) % (uint64_t)sides);
}

int64_t roll_duration(struct storm *storm)
{
	static const int scales_us[] = { 100, 15000, 60000, 400000, 2000000, 6000000 };

	return roll(storm, scales_us[roll(storm, ARRAY_SIZE(scales_us))]);
}

static void blow_command(struct storm *storm)
{
	static const int powers[] = { -1, POWER_OFF, POWER_STANDBY, POWER_ON, POWER_ON, POWER_ON };
	const int power = powers[roll(storm, ARRAY_SIZE(powers))];
	const int brightness = roll(storm, 2) ? -1 : 1 + roll(storm, 100);

	bench_set(&storm->bench, power, brightness, roll(storm, 4) ? 0 : roll_duration(storm));
}

/* A command between each two edges. */
static void blow_flood(struct storm *storm)
{
	for (int left = roll(storm, 12); left > 0; left--) {
		blow_command(storm);
		bench_step(&storm->bench);
	}
}

static void blow_pause(struct storm *storm)
{
	bench_run(&storm->bench, roll(storm, 100) ? roll_duration(storm) : 11 * MINUTE);
}

/* Stops just before or at the next thing that the panel means to do, and leaves that undone. */
static void blow_brink(struct storm *storm)
{
	struct bench *bench = &storm->bench;

	bench_run(bench, 0);
	if (bench->wake_us == NEVER)
		return;
	bench->now_us = bench->wake_us - roll(storm, 2);
	checker_wait(&bench->checker, bench->now_us);
}

static void blow_restart(struct storm *storm)
{
	if (roll(storm, 4))
		return;
	bench_stall(&storm->bench, roll_duration(storm));
	bench_restart(&storm->bench);
}

static void blow_fault_pin(struct storm *storm)
{
	bench_fault_pin(&storm->bench, roll(storm, 2));
}

static void blow_chatter(struct storm *storm)
{
	for (int left = roll(storm, 8); left > 0; left--) {
		bench_fault_pin(&storm->bench, left % 2);
		bench_run(&storm->bench, roll(storm, 25000));
	}
}

static void blow_clear(struct storm *storm)
{
	if (!roll(storm, 3))
		bench_clear_fault(&storm->bench, 0);
}

static void blow_failure(struct storm *storm)
{
	if (roll(storm, 4) || storm->bench.failing)
		return;
	storm->bench.failing = roll(storm, 3) ? 1 : 1 + (unsigned)roll(storm, 6);
	storm->bench.failure = roll(storm, 2) ? CALL_FAILS : CALL_FAILS_BUT_MOVES;
}

static void blow_stall(struct storm *storm)
{
	bench_stall(&storm->bench, roll_duration(storm));
}

void blow(struct storm *storm, enum weather weather)
{
	static void (*const calm[])(struct storm *) = {
		blow_command, blow_command, blow_flood, blow_pause,   blow_pause,
		blow_pause,   blow_brink,   blow_brink, blow_restart,
	};
	static void (*const wild[])(struct storm *) = {
		blow_fault_pin, blow_chatter, blow_clear, blow_failure, blow_stall,
	};

	if (weather == CALM || roll(storm, 3))
		calm[roll(storm, ARRAY_SIZE(calm))](storm);
	else
		wild[roll(storm, ARRAY_SIZE(wild))](storm);
}

static void roll_windows(struct storm *storm, struct settings *settings)
{
	for (int32_t i = 0; i < settings->values[SETTING_OSD]; i++) {
		const uint16_t left = (uint16_t)(roll(storm, 2) * roll(storm, 1920));
		const uint16_t top = (uint16_t)(roll(storm, 2) * roll(storm, 1080));

		settings->windows[i] =
			(struct window){ left, top, (uint16_t)(left + roll(storm, 1920 - left)),
					 (uint16_t)(top + roll(storm, 1080 - top)) };
	}
}

static int32_t roll_value(struct storm *storm, enum setting setting)
{
	static const int32_t levels[] = { 0, 3, 8, 13 };

	if (setting == SETTING_MEMC)
		return storm->bench.checker.model.has_bus ? roll(storm, 16)
							  : levels[roll(storm, 4)];
	if (setting == SETTING_OSD)
		return roll(storm, 5);
	return roll(storm, 2) * (setting == SETTING_ROTATE ? 180 : 1);
}

static void blow_settings(struct storm *storm)
{
	const setting_set offered = settings_offered(storm->bench.panel.config);
	struct change change = { 0 };

	FOR_EACH_BIT(i, offered & ~(BIT(SETTING_POWER) | BIT(SETTING_BRIGHTNESS)))
		if (!roll(storm, 3))
			change_add(&change, i, roll_value(storm, i));
	roll_windows(storm, &change.settings);
	bench_change(&storm->bench, &change);
}

static void blow_blink(struct storm *storm)
{
	struct error error;

	panel_auto_blank(&storm->bench.panel, &error);
}

static void blow_bus(struct storm *storm)
{
	storm->bench.bus = roll(storm, 2) ? BUS_WORKS : (enum bus_state)roll(storm, BUS_IGNORES);
}

/* The daemon runs the panel after each input. */
static void blow_lock(struct storm *storm)
{
	bench_run(&storm->bench, 0);
	storm->bench.unlocked = !roll(storm, 3);
	bench_update_link(&storm->bench);
	bench_run(&storm->bench, 0);
}

static void blow_connector(struct storm *storm)
{
	static const struct video_mode vga = {
		25175, { 640, 656, 752, 800 }, { 480, 490, 492, 525 }, true
	};
	const int choice = roll(storm, 6);

	if (!storm->bench.panel.config->video.connector[0])
		return;
	bench_run(&storm->bench, 0);
	if (choice < 2)
		bench_connector(&storm->bench, choice ? &vga : NULL, false);
	else
		bench_connector(&storm->bench, &storm->modes[choice % 2], true);
	bench_run(&storm->bench, 0);
}

void blow_function(struct storm *storm)
{
	static void (*const blows[])(struct storm *) = {
		blow_settings, blow_settings, blow_settings,  blow_blink,
		blow_bus,      blow_lock,     blow_connector,
	};

	blows[roll(storm, ARRAY_SIZE(blows))](storm);
}

static int64_t roll_long(struct storm *storm)
{
	static const int64_t durations_us[] = { 0, 0, SECOND, MINUTE, HOUR };

	return durations_us[roll(storm, ARRAY_SIZE(durations_us))];
}

static void blow_slow_command(struct storm *storm)
{
	struct change change = { .transition_us = roll_long(storm) };

	change.stagger_us = roll_long(storm);
	change.for_us = roll_long(storm);
	if (roll(storm, 3))
		change_add(&change, SETTING_POWER, roll(storm, 2) ? POWER_ON : roll(storm, 2));
	else
		change_add(&change, SETTING_BRIGHTNESS, 1 + roll(storm, 100));
	bench_change(&storm->bench, &change);
}

static void blow_heat(struct storm *storm)
{
	bench_heat(&storm->bench, !roll(storm, 4));
}

static void blow_clock(struct storm *storm)
{
	bench_clock(&storm->bench, storm->bench.time_s + roll(storm, 12 * 3600));
}

static void blow_reload(struct storm *storm)
{
	if (!roll(storm, 3))
		bench_reload(&storm->bench);
}

static void blow_fleet_clear(struct storm *storm)
{
	bench_clear_fault(&storm->bench, roll_long(storm));
}

static void blow_long_pause(struct storm *storm)
{
	bench_run(&storm->bench, 2 * roll_long(storm));
}

/* The daemon runs the panel after each of these. */
void blow_control(struct storm *storm)
{
	static void (*const blows[])(struct storm *) = {
		blow_slow_command, blow_slow_command, blow_slow_command, blow_heat, blow_clock,
		blow_reload,       blow_fleet_clear,  blow_long_pause,   blow_lock,
	};

	bench_run(&storm->bench, 0);
	blows[roll(storm, ARRAY_SIZE(blows))](storm);
	bench_run(&storm->bench, 0);
}
