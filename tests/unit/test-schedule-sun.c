/* Sunrise and sunset. The figures are PyEphem's, for the upper limb and a horizon of -0:34. */
#include <stdlib.h>
#include <time.h>

#include "lib/base/calendar.h"
#include "lib/model/schedule-text.h"
#include "lib/model/schedule.h"
#include "tests/unit/support/support.h"

#define CET "CET-1CEST,M3.5.0,M10.5.0/3"
#define DAY_S INT64_C(86400)

struct place {
	const char *tz;
	struct location location;
};

static const struct place berlin = { CET, { true, 52.52, 13.40 } };
static const struct place tromso = { CET, { true, 69.65, 18.96 } };
static const struct place sydney = { "AEST-10AEDT,M10.1.0,M4.1.0/3", { true, -33.87, 151.21 } };
static const struct place sydney_in_utc = { "UTC0", { true, -33.87, 151.21 } };
static const struct place kiritimati = { "<+14>-14", { true, 1.87, -157.43 } };
static const struct place kashgar = { "CST-8", { true, 39.47, 75.99 } };
static const struct place honolulu = { "HST10", { true, 21.31, -157.86 } };
static const struct place reykjavik = { "GMT0", { true, 64.15, -21.94 } };
static const struct place mcmurdo = { "NZST-12NZDT,M9.5.0,M4.1.0/3", { true, -77.85, 166.67 } };

static int64_t utc(const char *text)
{
	struct tm time = { 0 };

	assert_non_null(strptime(text, "%Y-%m-%d %H:%M", &time));
	return calendar_day(time.tm_year + 1900, time.tm_mon + 1, time.tm_mday) * DAY_S +
	       (time.tm_hour * 60 + time.tm_min) * INT64_C(60);
}

static struct schedule schedule_in(const struct place *place, const char *line)
{
	struct schedule schedule = { .count = 0 };
	struct error error;

	setenv("TZ", place->tz, 1);
	tzset();
	if (schedule_add_line(&schedule, line, &error) < 0)
		fail_msg("%s: %s", line, error.text);
	return schedule;
}

static void test_the_next_change(void **state)
{
	static const struct {
		const struct place *place;
		const char *line, *after, *change; /* in UTC */
		bool on;
	} cases[] = {
		{ &berlin, "sunrise-sunset", "2027-03-27 00:00", "2027-03-27 04:53", true },
		{ &berlin, "sunrise-sunset", "2027-03-27 18:00", "2027-03-28 04:51", true },
		{ &berlin, "sunrise-sunset", "2027-03-28 12:00", "2027-03-28 17:33", false },
		{ &berlin, "sunset-sunrise", "2027-10-30 20:00", "2027-10-31 06:00", false },
		{ &berlin, "(sunset-00:30)-23:00", "2027-10-31 12:00", "2027-10-31 15:09", true },
		/* In the first and in the second pass of the hour that is repeated. */
		{ &berlin, "sunrise-330min-noon", "2027-10-30 20:00", "2027-10-31 00:30", true },
		{ &berlin, "sunrise-270min-noon", "2027-10-30 20:00", "2027-10-31 01:30", true },
		{ &sydney, "Jan 15 sunrise-sunset", "2027-01-01 00:00", "2027-01-14 18:59", true },
		{ &sydney, "sunrise-sunset+1h", "2027-01-15 00:00", "2027-01-15 10:09", false },
		{ &sydney_in_utc, "sunrise-sunset", "2027-01-14 12:00", "2027-01-14 18:59", true },
		{ &kiritimati, "Jun 21 sunrise-sunset", "2027-06-01 00:00", "2027-06-20 16:24",
		  true },
		{ &kashgar, "sunrise-sunset", "2027-12-21 05:00", "2027-12-21 11:35", false },
		{ &honolulu, "sunrise-sunset", "2037-09-01 20:00", "2037-09-02 04:47", false },
		{ &reykjavik, "Jun 21 08:00-sunset", "2027-06-21 12:00", "2027-06-22 00:04",
		  false },
		{ &mcmurdo, "sunrise-sunset", "2027-03-20 12:00", "2027-03-20 18:44", true },
		{ &tromso, "sunrise-sunset", "2027-03-01 00:00", "2027-03-01 06:11", true },
		/* The ends of the polar night and day. */
		{ &tromso, "sunrise-sunset", "2027-12-10 00:00", "2028-01-15 10:43", true },
		{ &tromso, "sunrise-sunset", "2027-06-01 00:00", "2027-07-26 22:17", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct location *location = &cases[i].place->location;
		const struct schedule schedule = schedule_in(cases[i].place, cases[i].line);
		const int64_t after_s = utc(cases[i].after);
		const int64_t change_s = schedule_next_change(&schedule, location, CHANGE_ANY,
							      after_s, after_s + 90 * DAY_S);

		if (llabs(change_s - utc(cases[i].change)) > 60)
			fail_msg("case %zu is out by %lld s", i,
				 (long long)(change_s - utc(cases[i].change)));
		assert_int_equal(schedule_at(&schedule, location, change_s).on, cases[i].on);
		assert_int_equal(schedule_at(&schedule, location, change_s - 1).on, !cases[i].on);
	}
}

static void test_weeks_with_no_change(void **state)
{
	static const struct {
		const struct place *place;
		const char *line, *from;
		bool on;
	} cases[] = {
		{ &tromso, "(sunrise+01:00)-(sunset-01:00)", "2027-06-05 00:00", true },
		{ &tromso, "(sunset-01:00)-(sunrise+01:00)", "2027-06-05 00:00", false },
		{ &tromso, "sunset-02:00", "2027-06-05 00:00", false },
		{ &tromso, "22:00-sunrise", "2027-06-05 00:00", false },
		{ &tromso, "(sunrise-01:00)-(sunset+01:00)", "2027-12-05 00:00", false },
		{ &tromso, "(sunset+01:00)-(sunrise-01:00)", "2027-12-05 00:00", true },
		{ &tromso, "08:00-sunset", "2027-12-05 00:00", false },
		{ &mcmurdo, "sunrise-sunset", "2027-12-05 00:00", true },
		{ &mcmurdo, "sunrise-sunset", "2027-06-05 00:00", false },
		/* The sun sets after 21:00, and rises before 05:00. */
		{ &berlin, "sunset-21:00, 06:00-sunrise", "2027-06-05 00:00", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct location *location = &cases[i].place->location;
		const struct schedule schedule = schedule_in(cases[i].place, cases[i].line);
		const int64_t from_s = utc(cases[i].from);

		if (schedule_at(&schedule, location, from_s).on != cases[i].on ||
		    schedule_next_change(&schedule, location, CHANGE_ANY, from_s,
					 from_s + 30 * DAY_S) != NEVER)
			fail_msg("case %zu", i);
	}
}

static void test_each_boundary_acts_once_a_day(void **state)
{
	static const struct place *const places[] = { &berlin,     &sydney,  &sydney_in_utc,
						      &kiritimati, &kashgar, &reykjavik };
	static const char *const lines[] = { "sunrise-sunset", "sunset-sunrise",
					     "sunrise-270min-sunset-3h" };

	for (size_t i = 0; i < ARRAY_SIZE(places) * ARRAY_SIZE(lines); i++) {
		const struct place *place = places[i / ARRAY_SIZE(lines)];
		const struct schedule schedule = schedule_in(place, lines[i % ARRAY_SIZE(lines)]);
		const int64_t until_s = utc("2028-01-01 00:00");
		unsigned changes = 0;

		for (int64_t time_s = utc("2027-01-01 00:00"); time_s != NEVER; changes++)
			time_s = schedule_next_change(&schedule, &place->location, CHANGE_ANY,
						      time_s, until_s);
		assert_int_equal(changes - 1, 2 * 365);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_the_next_change),
		cmocka_unit_test(test_weeks_with_no_change),
		cmocka_unit_test(test_each_boundary_acts_once_a_day),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
