#include "tests/unit/support/random-profile.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

#define WRITE(sheet, ...) text_append((sheet)->profile, sizeof((sheet)->profile), __VA_ARGS__)

static unsigned roll(unsigned *seed, unsigned count)
{
	return (unsigned)rand_r(seed) % count;
}

void sheet_describe(const struct sheet *sheet, uint64_t events, char *text, size_t size)
{
	static const char *const names[] = {
		"duty change",  "fault check", "pin code",    "pin command",   "auto blank",
		"i2c transfer", "mode change", "video valid", "picture valid",
	};

	text[0] = '\0';
	FOR_EACH_BIT(event, events) {
		text_append(text, size, "%s", text[0] ? " or " : "");
		if (event >= SHEET_DUTY_CHANGE)
			text_append(text, size, "%s", names[event - SHEET_DUTY_CHANGE]);
		else
			text_append(text, size, "s%u %s", event / 2, event % 2 ? "on" : "off");
	}
}

static uint64_t add_signal(struct sheet *sheet, const char *kind)
{
	WRITE(sheet, "s%u = %s\n", sheet->signal_count, kind);
	return BIT(sheet->signal_count++);
}

static void invent_signals(struct sheet *sheet, unsigned *seed)
{
	const unsigned pwm = sheet->standby_steps + roll(seed, 3);

	WRITE(sheet, "[signals]\n");
	for (unsigned step = 0; step < sheet->step_count; step++)
		if (step == pwm)
			sheet->pwm = add_signal(sheet, "pwm");
		else
			add_signal(sheet, "output");
	for (unsigned count = roll(seed, 4); count > 0; count--)
		sheet->pins |= add_signal(sheet, roll(seed, 2) ? "pin, high" : "pin, low");
	if (roll(seed, 4) == 0)
		for (unsigned i = 0; i < 3; i++)
			sheet->code |= add_signal(sheet, i == 1 ? "pin, low" : "pin, high");
	sheet->pins |= sheet->code;
	sheet->link = roll(seed, 2) ? add_signal(sheet, "link, good high") : 0;
	sheet->fault = roll(seed, 2) ? add_signal(sheet, "fault, good high") : 0;
	sheet->bus = roll(seed, 3) == 0 ? add_signal(sheet, "bus") : 0;
}

static void write_sequence(struct sheet *sheet)
{
	WRITE(sheet, "[sequence]\nstandby =");
	for (unsigned step = 0; step < sheet->step_count; step++)
		WRITE(sheet, "%s%s s%u", step == sheet->standby_steps ? "\non =" : "",
		      sheet->pins && step == sheet->pin_steps ? " pins" : "", step);
	WRITE(sheet, "\n%s", sheet->code ? "code =" : "");
	FOR_EACH_BIT(pin, sheet->code)
		WRITE(sheet, " s%u", pin);
}

static void invent_functions(struct sheet *sheet, unsigned *seed)
{
	static const char *const uses[][2] = {
		{ "mode", ", resets, register 0x0b" },
		{ "scanning", "" },
		{ "local_dimming", ", dark" },
		{ "stereo", ", full-duty" },
	};
	unsigned use = roll(seed, ARRAY_SIZE(uses));

	WRITE(sheet, "\n[functions]\nrotate = register 0x0d\n");
	FOR_EACH_BIT(pin, sheet->pins & ~sheet->code) {
		use = (use + 1) % ARRAY_SIZE(uses);
		if (roll(seed, 4) == 0)
			continue;
		WRITE(sheet, "%s = pin s%u%s\n", uses[use][0], pin, uses[use][1]);
		sheet->mode_pin |= use == 0 ? BIT(pin) : 0;
	}
	if (!sheet->mode_pin)
		WRITE(sheet, "mode = resets, register 0x0b\n");
	if (sheet->code)
		WRITE(sheet, "memc = code\nblank = code\n");
}

/* Half of the boards have everything. The last step is always wired, and a code as a whole. */
static void invent_wiring(struct sheet *sheet, unsigned *seed)
{
	const bool partial = roll(seed, 2);

	sheet->wired = BIT(sheet->step_count - 1);
	for (unsigned signal = 0; signal < sheet->signal_count; signal++)
		sheet->wired |= partial && roll(seed, 4) == 0 ? 0 : BIT(signal);
	if (sheet->code & ~sheet->wired)
		sheet->wired &= ~sheet->code;
	text_copy(sheet->config, sizeof(sheet->config),
		  "[panel]\nid = x\n[fault]\ndebounce = 0\n[wiring]\n");
	FOR_EACH_BIT(signal, sheet->wired)
		text_append(sheet->config, sizeof(sheet->config), "s%u = chip:%u\n", signal,
			    signal);
}

static void write_rule(struct sheet *sheet, struct sheet_rule rule)
{
	char from[128];
	char to[128];

	sheet_describe(sheet, rule.from, from, sizeof(from));
	sheet_describe(sheet, rule.to, to, sizeof(to));
	WRITE(sheet, "R%u = %s -> %s, %dms", sheet->rule_count, from, to,
	      (int)(rule.min_us / MILLISECOND));
	if (rule.max_us != NEVER)
		WRITE(sheet, "..%dms", (int)(rule.max_us / MILLISECOND));
	WRITE(sheet, ", datasheet\n");
	sheet->rules[sheet->rule_count++] = rule;
}

void sheet_invent(struct sheet *sheet, unsigned *seed)
{
	*sheet = (struct sheet){ .standby_steps = 2 + roll(seed, 3) };
	sheet->step_count = sheet->standby_steps + 1 + roll(seed, 3);
	sheet->pin_steps = 1 + roll(seed, sheet->standby_steps - 1);
	WRITE(sheet, "[module]\nmodel = RANDOM\n[backlight]\nfrequency = 200Hz\n"
		     "[bus]\naddress = 0x20\n");
	invent_signals(sheet, seed);
	write_sequence(sheet);
	invent_functions(sheet, seed);
	invent_wiring(sheet, seed);
	WRITE(sheet, "[rules]\n");
	write_rule(sheet, (struct sheet_rule){ BIT(0), BIT(1), MILLISECOND, NEVER });
}

static uint64_t invent_event(const struct sheet *sheet, unsigned *seed)
{
	const unsigned pins = (unsigned)__builtin_popcountll(sheet->pins);
	const unsigned kind = roll(seed, 8);

	if (kind < 2)
		return BIT(SHEET_DUTY_CHANGE + roll(seed, SHEET_EVENTS - SHEET_DUTY_CHANGE));
	if (kind < 4 && pins)
		return (uint64_t)(1 + roll(seed, 3)) << 2 * (sheet->step_count + roll(seed, pins));
	return BIT(roll(seed, 2 * sheet->step_count));
}

static uint64_t invent_events(const struct sheet *sheet, unsigned *seed)
{
	const uint64_t first = invent_event(sheet, seed);

	return roll(seed, 4) ? first : first | invent_event(sheet, seed);
}

void sheet_add_rule(struct sheet *sheet, unsigned *seed)
{
	static const int64_t waits_ms[] = { 0, 5, 10, 20, 50, 120, 400 };
	struct sheet_rule rule = { .max_us = NEVER };

	rule.min_us = waits_ms[roll(seed, ARRAY_SIZE(waits_ms))] * MILLISECOND;
	if (roll(seed, 3)) {
		rule.from = invent_events(sheet, seed);
		rule.to = invent_events(sheet, seed);
	} else {
		const unsigned low = roll(seed, sheet->step_count - 1);
		const unsigned above = low + 1 + roll(seed, 2);
		const unsigned high = MIN(above, sheet->step_count - 1);
		const bool up = roll(seed, 2);

		rule.from = up ? BIT(2 * low + 1) : BIT(2 * high);
		rule.to = up ? BIT(2 * high + 1) : BIT(2 * low);
		rule.max_us =
			rule.min_us + waits_ms[roll(seed, ARRAY_SIZE(waits_ms))] * MILLISECOND;
	}
	write_rule(sheet, rule);
}

void sheet_drop_rule(struct sheet *sheet)
{
	*strrchr(sheet->profile, 'R') = '\0';
	sheet->rule_count--;
}
