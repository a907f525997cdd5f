/* A year of schedule, against an oracle that knows neither the parser nor the C library's zones. */
#include <stdlib.h>
#include <time.h>

#include "daemon/state/state-json.h"
#include "lib/model/schedule-text.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

/* Minutes and days count from 2027-01-01 00:00, a Friday. */
#define YEAR_S INT64_C(1798761600)
#define DAY (24 * 60)
#define AT(day, hour, minute) ((day)*DAY + (hour)*60 + (minute))
#define FIRST (-10 * DAY)
#define LAST (380 * DAY)

enum {
	MAR = 58,
	APR = 89,
	JUL = 180,
	SEP = 242,
	OCT = 272,
	NOV = 303,
	DEC = 333
};
enum {
	MON,
	TUE,
	WED,
	THU,
	FRI,
	SAT,
	SUN
};
enum {
	DARK = -1,
	LIT = 0
}; /* or a brightness */

static const struct zone {
	const char *tz;
	int offset, midyear_offset;
	int from, to; /* in UTC */
} zones[] = {
	/* Berlin, New York, Lord Howe, Santiago and Kolkata. */
	{ "CET-1CEST,M3.5.0,M10.5.0/3", 60, 120, AT(MAR + 28, 1, 0), AT(OCT + 31, 1, 0) },
	{ "EST5EDT,M3.2.0,M11.1.0", -300, -240, AT(MAR + 14, 7, 0), AT(NOV + 7, 6, 0) },
	{ "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0", 660, 630, AT(APR + 3, 15, 0),
	  AT(OCT + 2, 15, 30) },
	{ "<-04>4<-03>,M9.1.6/24,M4.1.6/24", -180, -240, AT(APR + 4, 3, 0), AT(SEP + 5, 4, 0) },
	{ "IST-5:30", 330, 330, 0, 0 },
};

/* The weekend's boundaries lie within the hours that the zones skip and repeat. */
static const char *const lines[] = {
	"mon-fri 07:30-22:00",
	"wed 12:00-13:00 80%",
	"sat 22:00-23:20 60%, 23:40-00:20 40%",
	"sun 01:10-01:40, 02:10-02:50 25%",
	"fri 23:00-03:00 15%",
	"2027-07-05..2027-07-18 off",
	"2027-12-24 08:00-14:00 90%",
};

static int wanted_at_wall(int wall)
{
	const int day = (wall + 700 * DAY) / DAY - 700;
	const int weekday = (day + 700 + FRI) % 7;
	const int minute = wall - day * DAY;
	const bool usual = (day < JUL + 5 || day > JUL + 18) && day != DEC + 24;
	const bool usual_eve = (day < JUL + 6 || day > JUL + 19) && day != DEC + 25;
	const struct {
		bool applies;
		int from, to, wanted;
	} spans[] = {
		{ day == DEC + 24, 480, 840, 90 },
		{ usual && weekday == WED, 720, 780, 80 },
		{ usual && weekday <= FRI, 450, 1320, LIT },
		{ usual && weekday == FRI, 1380, DAY, 15 },
		{ usual_eve && weekday == SAT, 0, 180, 15 },
		{ usual && weekday == SAT, 1320, 1400, 60 },
		{ usual && weekday == SAT, 1420, DAY, 40 },
		{ usual_eve && weekday == SUN, 0, 20, 40 },
		{ usual && weekday == SUN, 70, 100, LIT },
		{ usual && weekday == SUN, 130, 170, 25 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(spans); i++)
		if (spans[i].applies && minute >= spans[i].from && minute < spans[i].to)
			return spans[i].wanted;
	return DARK;
}

struct year {
	struct truth {
		int wanted, next_change, next_power_change;
	} truths[LAST - FIRST + 1];
	struct config config;
	struct bench bench;
	uint32_t random;
	int minute;
	bool unset;

	/* What the oracle expects. */
	int power, brightness, last_brightness;
	bool holds_power, holds_brightness;
	int power_since, brightness_since; /* the commands' minutes; LAST under a clock not set */
};

static const struct truth *truth_at(const struct year *year, int minute)
{
	return &year->truths[minute - FIRST];
}

static int wall_at(const struct zone *zone, int minute)
{
	return minute +
	       (minute >= zone->from && minute < zone->to ? zone->midyear_offset : zone->offset);
}

static void find_truths(struct year *year, const struct zone *zone)
{
	struct truth later = { DARK, LAST, LAST };

	for (int minute = LAST; minute >= FIRST; minute--) {
		int wall = wall_at(zone, minute);

		/* A boundary in an hour that is repeated acts only the first time. */
		for (int ago = 1; ago <= 60; ago++)
			wall = MAX(wall, wall_at(zone, minute - ago));

		const int wanted = wanted_at_wall(wall);
		later = (struct truth){ wanted,
					wanted == later.wanted ? later.next_change : minute + 1,
					(wanted == DARK) == (later.wanted == DARK)
						? later.next_power_change
						: minute + 1 };
		year->truths[minute - FIRST] = later;
	}
}

static int roll(struct year *year, int sides)
{
	year->random = year->random * 1664525U + 1013904223U;
	return (int)((year->random >> 8) % (uint32_t)sides);
}

static int64_t clock_s(const struct year *year)
{
	return (year->unset ? 1000000 : YEAR_S) + (int64_t)year->minute * 60;
}

static void expect(struct year *year)
{
	const int wanted = truth_at(year, year->minute)->wanted;

	if (year->unset)
		return;
	year->power_since = year->power_since == LAST ? year->minute : year->power_since;
	year->brightness_since =
		year->brightness_since == LAST ? year->minute : year->brightness_since;
	year->holds_power &= truth_at(year, year->power_since)->next_power_change > year->minute;
	year->holds_brightness &=
		truth_at(year, year->brightness_since)->next_change > year->minute;
	if (!year->holds_power)
		year->power = wanted == DARK ? POWER_OFF : POWER_ON;
	if (!year->holds_brightness)
		year->brightness = wanted > 0 ? wanted : year->last_brightness;
}

static void judge(struct year *year)
{
	const int32_t *values = bench_settings(&year->bench)->values;
	const int64_t next_s =
		year->unset
			? NEVER
			: YEAR_S + (int64_t)truth_at(year, year->minute)->next_change * INT64_C(60);

	expect(year);
	panel_decide(&year->bench.panel, NULL, BENCH_START_US);

	const struct panel_status status = bench_status(&year->bench);
	const bool by_person =
		year->holds_power || (year->holds_brightness && year->power == POWER_ON);
	if (values[SETTING_POWER] != year->power ||
	    values[SETTING_BRIGHTNESS] != year->brightness ||
	    status.control.next_change_s != next_s || status.control.clock_set == year->unset ||
	    status.decision->decided_by != (by_person ? BY_PERSON : BY_SCHEDULE))
		fail_msg("%s at %lld: power %d for %d, brightness %d for %d, next %lld for %lld",
			 getenv("TZ"), (long long)clock_s(year), values[SETTING_POWER], year->power,
			 values[SETTING_BRIGHTNESS], year->brightness,
			 (long long)status.control.next_change_s, (long long)next_s);
}

static void command(struct year *year)
{
	const bool power = roll(year, 2);
	const enum setting setting = power ? SETTING_POWER : SETTING_BRIGHTNESS;
	const int value = power ? (roll(year, 2) ? POWER_ON : POWER_OFF) : 1 + roll(year, 100);
	struct change change = { .given = BIT(setting) };
	struct error error;

	change.settings.values[setting] = value;
	bench_clock(&year->bench, clock_s(year));
	assert_int_equal(panel_set(&year->bench.panel, &change, BENCH_START_US, &error), 0);
	year->holds_power |= power;
	year->holds_brightness |= !power;
	*(power ? &year->power_since : &year->brightness_since) = year->unset ? LAST : year->minute;
	if (power)
		year->power = value;
	else
		year->brightness = year->last_brightness = value;
}

/* Only what is in the state file survives. */
static void outage(struct year *year)
{
	struct state state;
	struct error error;

	state_init(&state);
	panel_save(&year->bench.panel, &state.panel,
		   &(struct panel_progress){ .writes_pending = false });

	json_t *file = state_to_json(&state);
	assert_int_equal(state_from_json(&state, file, &error), 0);
	json_decref(file);
	bench_init(&year->bench, &year->config, 0, 0);
	panel_restore(&year->bench.panel, &state.panel, NULL);
	year->minute += roll(year, roll(year, 2) ? 30 : 2 * DAY);
	year->unset = roll(year, 3) == 0;
}

static void disturb(struct year *year)
{
	const int event = roll(year, year->unset ? 300 : 6000);

	if (event < 8) {
		command(year);
		return;
	}
	if (event == 8 && !year->unset) {
		panel_resume(&year->bench.panel);
		year->holds_power = year->holds_brightness = false;
		return;
	}
	if (event > 11)
		return;
	if (year->unset)
		year->unset = false;
	else if (event == 9)
		outage(year);
	else
		year->minute += (event == 10 ? 1 : -1) * roll(year, DAY);
	bench_clock(&year->bench, clock_s(year));
}

static struct year *year_new(const struct zone *zone, uint32_t seed)
{
	struct year *year = calloc(1, sizeof(*year));
	struct error error;

	assert_non_null(year);
	setenv("TZ", zone->tz, 1);
	tzset();
	find_truths(year, zone);
	bench_load(&year->config, 0);
	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		assert_int_equal(schedule_add_line(&year->config.policy.schedule, lines[i], &error),
				 0);
	bench_init(&year->bench, &year->config, 0, 0);
	year->random = seed;
	year->last_brightness = 100;
	bench_clock(&year->bench, clock_s(year));
	return year;
}

/* The control is woken only when it has asked to be, so a wrong next_change shows twice. */
static void run_years(bool disturbed)
{
	for (uint32_t i = 0; i < ARRAY_SIZE(zones); i++) {
		struct year *year = year_new(&zones[i], i);

		for (; year->minute < 365 * DAY; year->minute++) {
			if (clock_s(year) >= bench_status(&year->bench).control.next_change_s)
				bench_clock(&year->bench, clock_s(year));
			judge(year);
			if (!disturbed)
				continue;
			/* The daemon looks at the clock each minute. */
			if (year->holds_power || year->holds_brightness)
				bench_clock(&year->bench, clock_s(year));
			disturb(year);
			judge(year);
		}
		free(year);
	}
}

static void test_a_quiet_year(void **state)
{
	run_years(false);
}

static void test_a_year_of_outages_steps_and_commands(void **state)
{
	run_years(true);
}

static void test_next_change_from_any_second_near_a_change_of_offset(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(zones); i++) {
		struct year *year = year_new(&zones[i], 0);

		for (int step = 0; step < 4 * DAY; step++) {
			const int minute =
				(step % 2 ? zones[i].from : zones[i].to) - DAY + step / 2;

			bench_clock(&year->bench, YEAR_S + minute * INT64_C(60) + roll(year, 60));
			assert_int_equal(bench_status(&year->bench).control.next_change_s,
					 YEAR_S +
						 truth_at(year, minute)->next_change * INT64_C(60));
		}
		free(year);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_quiet_year),
		cmocka_unit_test(test_a_year_of_outages_steps_and_commands),
		cmocka_unit_test(test_next_change_from_any_second_near_a_change_of_offset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
