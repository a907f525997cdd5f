#include "lib/model/schedule.h"

#include <time.h>

#include "lib/base/calendar.h"

/* Every zone changes its offset on a quarter hour. */
#define QUARTER_S 900

/* No zone puts its clocks back further. */
#define LONGEST_REPEAT_S (INT64_C(2) * 3600)

struct moment {
	int32_t day;
	int32_t second; /* of the day */
	long offset_s;
	bool repeated; /* the clocks have gone back, and have not yet caught up */
};

static struct moment local_moment(int64_t time_s)
{
	const time_t time = (time_t)time_s;
	struct tm local = { .tm_mday = 1 };

	localtime_r(&time, &local);
	return (struct moment){
		.day = calendar_day(local.tm_year + 1900, local.tm_mon + 1, local.tm_mday),
		.second = local.tm_hour * 3600 + local.tm_min * 60 + MIN(local.tm_sec, 59),
		.offset_s = local.tm_gmtoff,
	};
}

/* While an hour is repeated the time stands still, so that each boundary acts once. */
static struct moment moment_at(int64_t time_s)
{
	const struct moment now = local_moment(time_s);
	const long old_offset_s = local_moment(time_s - LONGEST_REPEAT_S).offset_s;

	if (old_offset_s <= now.offset_s ||
	    local_moment(time_s - (old_offset_s - now.offset_s)).offset_s == now.offset_s)
		return now;

	int64_t before_s = time_s - time_s % QUARTER_S - 1;
	while (local_moment(before_s).offset_s == now.offset_s)
		before_s -= QUARTER_S;

	struct moment last = local_moment(before_s);
	last.repeated = true;
	return last;
}

/* A bit for each entry that applies on this day. Dates replace the week. */
static uint64_t entries_on(const struct schedule *schedule, int32_t day)
{
	uint64_t weekly = 0;
	uint64_t dated = 0;

	for (unsigned i = 0; i < schedule->count; i++) {
		const struct schedule_entry *entry = &schedule->entries[i];

		if (entry->weekdays & BIT(calendar_weekday(day)))
			weekly |= BIT(i);
		if (!entry->weekdays && day >= entry->first_day && day <= entry->last_day)
			dated |= BIT(i);
	}
	return dated ? dated : weekly;
}

/* A bit for each entry whose window starts on this day. */
static uint64_t windows_on(const struct schedule *schedule, int32_t day)
{
	const uint64_t entries = entries_on(schedule, day);

	FOR_EACH_BIT(i, entries)
		if (schedule->entries[i].off)
			return 0;
	return entries;
}

bool schedule_has_windows(const struct schedule *schedule)
{
	for (unsigned i = 0; i < schedule->count; i++)
		if (!schedule->entries[i].off)
			return true;
	return false;
}

/* Also finds the second of the day at which the verdict may next differ. */
static struct verdict verdict_at(const struct schedule *schedule, struct moment now, int32_t *until)
{
	struct verdict verdict = { .on = false };

	*until = MINUTES_PER_DAY * 60;
	if (!schedule_has_windows(schedule))
		return (struct verdict){ .on = !entries_on(schedule, now.day) };
	/* Where windows overlap, the last one with a brightness gives it. */
	for (int32_t days_ago = 1; days_ago >= 0; days_ago--) {
		FOR_EACH_BIT(i, windows_on(schedule, now.day - days_ago)) {
			const struct schedule_entry *entry = &schedule->entries[i];
			const int32_t start = (entry->start_min - days_ago * MINUTES_PER_DAY) * 60;
			const int32_t end = (entry->end_min - days_ago * MINUTES_PER_DAY) * 60;

			if (now.second >= end)
				continue;
			*until = MIN(*until, now.second < start ? start : end);
			if (now.second >= start)
				verdict = (struct verdict){ true, entry->brightness
									  ? entry->brightness
									  : verdict.brightness };
		}
	}
	return verdict;
}

struct verdict schedule_at(const struct schedule *schedule, int64_t time_s)
{
	int32_t until = 0;

	return verdict_at(schedule, moment_at(time_s), &until);
}

int64_t schedule_next_change(const struct schedule *schedule, enum schedule_change change,
			     int64_t after_s, int64_t until_s)
{
	const struct verdict first = schedule_at(schedule, after_s);

	for (int64_t time_s = after_s; time_s <= until_s;) {
		const struct moment now = moment_at(time_s);
		int32_t until = 0;
		const struct verdict verdict = verdict_at(schedule, now, &until);
		const int64_t next_s = time_s + until - now.second;

		if (verdict.on != first.on ||
		    (change == CHANGE_ANY && verdict.brightness != first.brightness))
			return time_s;

		const int64_t quarter_s = time_s - time_s % QUARTER_S + QUARTER_S;
		if (now.repeated)
			time_s = quarter_s;
		else
			time_s = local_moment(next_s).offset_s == now.offset_s
					 ? next_s
					 : MIN(next_s, quarter_s);
	}
	return NEVER;
}
