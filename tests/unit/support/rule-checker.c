#include "tests/unit/support/rule-checker.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNSEEN (-HOUR)
#define EDGES (BIT(SHEET_DUTY_CHANGE) - 1)
#define CODE_EVENTS (BIT(SHEET_PIN_CODE) | BIT(SHEET_PIN_COMMAND))

void rule_checker_init(struct rule_checker *checker, const struct sheet *sheet, uint64_t enforced)
{
	*checker = (struct rule_checker){ .sheet = sheet, .enforced = enforced };
	for (unsigned event = 0; event < SHEET_EVENTS; event++)
		checker->last_us[event] = UNSEEN;
	FOR_EACH_BIT(i, enforced)
		FOR_EACH_BIT(edge, (sheet->rules[i].from | sheet->rules[i].to) & EDGES)
			if (!(sheet->wired & BIT(edge / 2)))
				rule_checker_fail(checker, "R%u is shown as enforced without s%u",
						  i, edge / 2);
}

void rule_checker_fail(struct rule_checker *checker, const char *format, ...)
{
	va_list arguments;

	if (checker->failure[0])
		return;
	va_start(arguments, format);
	vsnprintf(checker->failure, sizeof(checker->failure), format, arguments);
	va_end(arguments);
}

void rule_checker_reported(struct rule_checker *checker, const char *label)
{
	checker->reported |= BIT(strtoul(label + 1, NULL, 10));
}

uint64_t rule_checker_write(struct rule_checker *checker, unsigned signal, bool level)
{
	const struct sheet *sheet = checker->sheet;
	const bool runs = checker->high & BIT(sheet->standby_steps - 1);
	uint64_t events = BIT(2 * signal + level);

	if (level && checker->high & BIT(signal))
		return BIT(SHEET_DUTY_CHANGE);
	checker->high ^= BIT(signal);
	if (sheet->mode_pin & BIT(signal))
		events |= BIT(SHEET_MODE_CHANGE);
	if (!(sheet->code & BIT(signal)))
		return events;
	/* The last code pin alone is the code for the brief blanking. */
	if (runs && level && (checker->high & sheet->code) == BIT(signal) &&
	    !(sheet->code >> (signal + 1)))
		events |= BIT(SHEET_AUTO_BLANK);
	return events | BIT(SHEET_PIN_CODE) | (runs ? BIT(SHEET_PIN_COMMAND) : 0);
}

static void check_minimums(struct rule_checker *checker, uint64_t events, int64_t now_us)
{
	FOR_EACH_BIT(i, checker->enforced) {
		const struct sheet_rule *rule = &checker->sheet->rules[i];

		if (!(rule->to & events))
			continue;
		FOR_EACH_BIT(from, rule->from)
			if (now_us - checker->last_us[from] < rule->min_us)
				rule_checker_fail(checker, "R%u is cut short at %.3f", i,
						  (double)now_us / MILLISECOND);
		if (rule->from & checker->transfer & BIT(SHEET_TRANSFER) &&
		    rule->to & events & ~(BIT(SHEET_FAULT_CHECK) | BIT(SHEET_PICTURE_VALID)))
			rule_checker_fail(checker, "R%u ends during a transfer", i);
	}
}

/*
 * A maximum runs until its second edge is made or its first is undone. If the video turns valid
 * anew meanwhile, a minimum from that may win; paneld must then report the miss.
 */
static void check_maximums(struct rule_checker *checker, uint64_t events, int64_t now_us)
{
	FOR_EACH_BIT(i, checker->enforced) {
		const struct sheet_rule *rule = &checker->sheet->rules[i];
		const unsigned from = (unsigned)__builtin_ctzll(rule->from);

		if (rule->max_us == NEVER)
			continue;
		if (events & rule->from)
			checker->running |= BIT(i);
		if (!(checker->running & BIT(i)) || !(events & (rule->to | BIT(from ^ 1))))
			continue;

		const bool excused = checker->reported & BIT(i) && checker->link_returned;
		if (now_us - checker->last_us[from] > rule->max_us && !excused)
			rule_checker_fail(checker, "R%u runs over at %.3f", i,
					  (double)now_us / MILLISECOND);
		checker->running &= ~BIT(i);
		checker->reported &= ~BIT(i);
	}
}

static void note(struct rule_checker *checker, uint64_t events, int64_t now_us)
{
	checker->turn++;
	FOR_EACH_BIT(event, events) {
		checker->last_us[event] = now_us;
		if (!checker->first_turn[event]) {
			checker->first_turn[event] = checker->turn;
			checker->first_us[event] = now_us;
		}
	}
}

static bool follows_video(const struct sheet *sheet)
{
	for (unsigned i = 0; i < sheet->rule_count; i++)
		if (sheet->rules[i].from & BIT(SHEET_VIDEO_VALID) && sheet->rules[i].to & EDGES)
			return true;
	return false;
}

void rule_checker_see(struct rule_checker *checker, uint64_t events, int64_t now_us)
{
	const uint64_t pin = events & BIT(SHEET_PIN_CODE) ? BIT(__builtin_ctzll(events) / 2) : 0;
	/* Code pins that move in one instant are one code. */
	const bool continues = pin && checker->code_moved && !(checker->code_moved & pin) &&
			       checker->last_us[SHEET_PIN_CODE] == now_us;

	checker->code_moved = continues ? checker->code_moved | pin : pin;
	check_minimums(checker, continues ? events & ~CODE_EVENTS : events, now_us);
	check_maximums(checker, events, now_us);
	checker->link_returned =
		checker->running && (checker->link_returned || (events & BIT(SHEET_VIDEO_VALID) &&
								follows_video(checker->sheet)));
	note(checker, events, now_us);
}

void rule_checker_start_transfer(struct rule_checker *checker, bool sets_mode, int64_t now_us)
{
	const uint64_t events = BIT(SHEET_TRANSFER) | (sets_mode ? BIT(SHEET_MODE_CHANGE) : 0);

	check_minimums(checker, events, now_us);
	checker->transfer = events;
}

void rule_checker_end_transfer(struct rule_checker *checker, int64_t now_us)
{
	note(checker, checker->transfer, now_us);
	checker->transfer = 0;
}

void rule_checker_begin(struct rule_checker *checker)
{
	memset(checker->first_turn, 0, sizeof(checker->first_turn));
}

/* These rules only keep two events apart, whichever comes first. */
static bool is_spacing(const struct sheet *sheet, const struct sheet_rule *rule, unsigned from,
		       unsigned to)
{
	const uint64_t commands = BIT(SHEET_TRANSFER) | BIT(SHEET_PIN_COMMAND) |
				  (sheet->wired & sheet->bus ? BIT(SHEET_MODE_CHANGE) : 0);
	const bool is_edge = to < SHEET_DUTY_CHANGE;
	const bool pin_change = is_edge && sheet->pins & BIT(to / 2) && rule->to & BIT(to ^ 1);

	if (rule->from & BIT(to) && rule->to & BIT(from))
		return true;
	if (BIT(from) & (BIT(SHEET_DUTY_CHANGE) | BIT(SHEET_AUTO_BLANK)))
		return true;
	return BIT(from) & commands && (!is_edge || pin_change);
}

/* A pin that falls during a power-up is sending a command, and is no part of the sequence. */
static void check_order(struct rule_checker *checker, unsigned index, bool up)
{
	const struct sheet_rule *rule = &checker->sheet->rules[index];
	const uint64_t falls = EDGES & UINT64_C(0x5555555555555555);
	const uint64_t part = up ? ~falls : falls | BIT(SHEET_PIN_CODE) | BIT(SHEET_MODE_CHANGE);

	FOR_EACH_BIT(from, rule->from & part)
		FOR_EACH_BIT(to, rule->to & part)
			if (checker->first_turn[to] &&
			    checker->first_turn[to] < checker->first_turn[from] &&
			    !is_spacing(checker->sheet, rule, from, to))
				rule_checker_fail(checker, "R%u ends at %.3f, before it starts",
						  index,
						  (double)checker->first_us[to] / MILLISECOND);
}

/* A wait up to a pin and a wait on from it add up, even if the pin has no need to move. */
static void check_chain(struct rule_checker *checker, unsigned first, unsigned second, bool up)
{
	const struct sheet *sheet = checker->sheet;
	const struct sheet_rule *a = &sheet->rules[first];
	const struct sheet_rule *b = &sheet->rules[second];
	bool joined = false;

	FOR_EACH_BIT(pin, sheet->pins)
		joined |= (a->to & b->from & BIT(2 * pin + up)) != 0;
	for (unsigned low = 0; joined && low < sheet->pin_steps; low++) {
		for (unsigned high = sheet->pin_steps; high < sheet->step_count; high++) {
			const unsigned from = up ? 2 * low + 1 : 2 * high;
			const unsigned to = up ? 2 * high + 1 : 2 * low;

			if (a->from & BIT(from) && b->to & BIT(to) &&
			    checker->first_us[to] - checker->first_us[from] < a->min_us + b->min_us)
				rule_checker_fail(checker, "R%u and R%u do not add up", first,
						  second);
		}
	}
}

void rule_checker_end(struct rule_checker *checker, bool up)
{
	FOR_EACH_BIT(i, checker->enforced)
		check_order(checker, i, up);
	for (unsigned i = 0; i < checker->sheet->rule_count; i++)
		for (unsigned j = 0; j < checker->sheet->rule_count; j++)
			check_chain(checker, i, j, up);
}
