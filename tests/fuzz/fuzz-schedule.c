/* A schedule's lines. */
#include "lib/model/schedule-days.h"
#include "lib/model/schedule-text.h"
#include "lib/model/schedule.h"
#include "tests/fuzz/support/support.h"

#define DAY_S INT64_C(86400)

/* 2027-03-26, two days before the clocks go forward in the zone that tools/fuzz.sh sets. */
#define START_S INT64_C(1806019200)

static bool same_entry(const struct schedule_entry *a, const struct schedule_entry *b)
{
	return days_equal(&a->days, &b->days) && a->off == b->off &&
	       a->start.base == b->start.base && a->start.minutes == b->start.minutes &&
	       a->end.base == b->end.base && a->end.minutes == b->end.minutes &&
	       a->ends_next_day == b->ends_next_day && a->brightness == b->brightness;
}

static bool same_verdict(const struct schedule *schedule, const struct location *location,
			 int64_t a_s, int64_t b_s)
{
	const struct verdict a = schedule_at(schedule, location, a_s);
	const struct verdict b = schedule_at(schedule, location, b_s);

	return a.on == b.on && a.brightness == b.brightness;
}

static void add_line(struct schedule *schedule, const char *line)
{
	const struct schedule before = *schedule;
	struct error error = { "" };

	if (schedule_add_line(schedule, line, &error) < 0) {
		require_message(&error);
		REQUIRE(schedule->count == before.count);
	}
	for (unsigned i = 0; i < before.count; i++)
		REQUIRE(same_entry(&before.entries[i], &schedule->entries[i]));
}

static void require_round_trip(const struct schedule *schedule)
{
	char line[SCHEDULE_LINE_MAX_BYTES + 1];
	struct schedule again = { .count = 0 };
	struct error error;

	for (unsigned i = 0; i < schedule->count; i++) {
		schedule_write_entry(&schedule->entries[i], line, sizeof(line));
		if (schedule_add_line(&again, line, &error) < 0)
			FAIL(error.text);
		REQUIRE(again.count == i + 1 &&
			same_entry(&schedule->entries[i], &again.entries[i]));
	}
}

static void require_true_change(const struct schedule *schedule, const struct location *location,
				int64_t after_s)
{
	const int64_t until_s = after_s + 3 * DAY_S;
	const int64_t change_s =
		schedule_next_change(schedule, location, CHANGE_ANY, after_s, until_s);
	const int64_t steady_s = change_s == NEVER ? until_s : change_s - 1;

	REQUIRE(steady_s >= after_s && steady_s <= until_s);
	REQUIRE(same_verdict(schedule, location, after_s, steady_s));
	REQUIRE(same_verdict(schedule, location, after_s, (after_s + steady_s) / 2));
	REQUIRE(change_s == NEVER || !same_verdict(schedule, location, after_s, change_s));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct schedule schedule = { .count = 0 };
	const struct location location = { true, (double)(size * 7 % 181) - 90,
					   (double)(size * 31 % 361) - 180 };
	char *text = input_text(data, size);

	for (char *rest = text; rest;)
		add_line(&schedule, strsep(&rest, "\n"));
	require_round_trip(&schedule);
	if (schedule.count > 0)
		require_true_change(&schedule, &location, START_S + (int64_t)(size % 72) * 3600);
	free(text);
	return 0;
}
