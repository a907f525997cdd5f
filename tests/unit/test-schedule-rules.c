/* Random lines of several rules, against a direct reading of OpenStreetMap's opening_hours. */
#include <stdlib.h>
#include <time.h>

#include "lib/model/schedule-text.h"
#include "lib/model/schedule.h"
#include "tests/unit/support/support.h"

#define START_S INT64_C(1827619200) /* 2027-12-01 */
#define RULES 4

/* Dates are MMDD. */
static const struct selector {
	const char *text;
	int weekdays; /* a bit each, Sunday lowest */
	int year, first, last;
} selectors[] = {
	{ "Mo-Su", 0x7f, 0, 101, 1231 },           { "Mo-Fr", 0x3e, 0, 101, 1231 },
	{ "Fr-Mo", 0x63, 0, 101, 1231 },           { "We,Su", 0x09, 0, 101, 1231 },
	{ "Dec-Feb", 0x7f, 0, 1201, 229 },         { "Jan Sa-Su", 0x41, 0, 101, 131 },
	{ "Dec 24-Jan 02", 0x7f, 0, 1224, 102 },   { "Feb 20-Dec 10 Tu-Sa", 0x7c, 0, 220, 1210 },
	{ "Feb 29", 0x7f, 0, 229, 229 },           { "2027 Dec 20-27", 0x7f, 2027, 1220, 1227 },
	{ "2027 Dec 25", 0x7f, 2027, 1225, 1225 },
};

static const struct hours {
	const char *text;
	int from, to;
} hours[] = {
	{ "off", 0, 0 },           { "08:00-12:00", 8, 12 },  { "10:00-18:00", 10, 18 },
	{ "14:00-24:00", 14, 24 }, { "20:00-02:00", 20, 26 }, { "00:00-24:00", 0, 24 },
};

struct osm_rule {
	const struct selector *days;
	const struct hours *hours;
	bool adds;
};

static bool selects(const struct selector *selector, time_t time)
{
	struct tm day;

	gmtime_r(&time, &day);

	const int date = (day.tm_mon + 1) * 100 + day.tm_mday;
	const bool from_first = date >= selector->first;
	const bool to_last = date <= selector->last;

	return (selector->weekdays >> day.tm_wday & 1) &&
	       (!selector->year || selector->year == day.tm_year + 1900) &&
	       (selector->first <= selector->last ? from_first && to_last : from_first || to_last);
}

static bool is_open(const struct osm_rule *rules, int count, time_t time)
{
	const int hour = (int)(time % 86400 / 3600);
	bool open = false;
	bool from_eve = false; /* a window past midnight belongs to the day on which it starts */

	for (const struct osm_rule *rule = rules; rule < rules + count; rule++) {
		if (selects(rule->days, time))
			open = (open && rule->adds && rule->hours->to) ||
			       (hour >= rule->hours->from && hour < rule->hours->to);
		if (selects(rule->days, time - 86400))
			from_eve = (from_eve && rule->adds && rule->hours->to) ||
				   hour + 24 < rule->hours->to;
		if (selects(rule->days, time) && !(rule->adds && rule->hours->to))
			from_eve = selects(rule->days, time - 86400) && hour + 24 < rule->hours->to;
	}
	return open || from_eve;
}

static unsigned roll(uint32_t *random, size_t sides)
{
	*random = *random * 1664525U + 1013904223U;
	return (*random >> 8) % (unsigned)sides;
}

static void test_a_line_means_the_same_or_is_refused(void **state)
{
	static const int probes[] = { 1, 9, 11, 15, 21 };
	const struct location nowhere = { .known = false };
	uint32_t random = 1;
	unsigned taken = 0;

	setenv("TZ", "UTC0", 1);
	tzset();
	for (int round = 0; round < 5000; round++) {
		const int count = 2 + round % (RULES - 1);
		struct osm_rule rules[RULES];
		struct schedule schedule = { .count = 0 };
		struct error error;
		char line[SCHEDULE_LINE_MAX_BYTES] = "";

		for (int i = 0; i < count; i++) {
			rules[i].days = &selectors[roll(&random, ARRAY_SIZE(selectors))];
			rules[i].hours = &hours[i ? roll(&random, ARRAY_SIZE(hours))
						  : 1 + roll(&random, ARRAY_SIZE(hours) - 1)];
			rules[i].adds = roll(&random, 3) == 0;
			text_append(line, sizeof(line), "%s%s %s",
				    !i              ? ""
				    : rules[i].adds ? ", "
						    : "; ",
				    rules[i].days->text, rules[i].hours->text);
		}
		if (schedule_add_line(&schedule, line, &error) < 0)
			continue;
		taken++;
		for (int64_t day = 0; day < 100; day++) {
			for (size_t i = 0; i < ARRAY_SIZE(probes); i++) {
				const int64_t time_s = START_S + (day * 24 + probes[i]) * 3600;

				if (schedule_at(&schedule, &nowhere, time_s).on !=
				    is_open(rules, count, (time_t)time_s))
					fail_msg("%s: wrong on day %d at %d", line, (int)day,
						 probes[i]);
			}
		}
	}
	assert_true(taken > 1000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_line_means_the_same_or_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
