#include "lib/model/schedule.h"

#include <time.h>

#include "lib/base/calendar.h"

/* Every zone changes its offset on a quarter hour. */
#define QUARTER_S 900

struct moment {
	int32_t day;
	int32_t second; /* of the day */
	long offset_s;
};

static struct moment moment_at(int64_t time_s)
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

/* A bit for each entry whose window starts on this day. Dates replace the week. */
static uint64_t windows_on(const struct schedule *schedule, int32_t day)
{
	uint64_t weekly = 0;
	uint64_t dated = 0;
	uint64_t off = 0;

	for (unsigned i = 0; i < schedule->count; i++) {
		const struct schedule_entry *entry = &schedule->entries[i];

		if (entry->weekdays & BIT(calendar_weekday(day)))
			weekly |= BIT(i);
		if (!entry->weekdays && day >= entry->first_day && day <= entry->last_day)
			dated |= BIT(i);
		off |= entry->off ? BIT(i) : 0;
	}

	const uint64_t windows = dated ? dated : weekly;
	return windows & off ? 0 : windows;
}

/* Also finds the second of the day at which the verdict may next differ. */
static struct verdict judge(const struct schedule *schedule, struct moment now, int32_t *until)
{
	struct verdict verdict = { .on = false };

	*until = MINUTES_PER_DAY * 60;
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

	return judge(schedule, moment_at(time_s), &until);
}

int64_t schedule_next_change(const struct schedule *schedule, int64_t after_s, int64_t until_s)
{
	const struct verdict first = schedule_at(schedule, after_s);

	for (int64_t time_s = after_s; time_s <= until_s;) {
		const struct moment now = moment_at(time_s);
		int32_t until = 0;
		const struct verdict verdict = judge(schedule, now, &until);
		const int64_t next_s = time_s + until - now.second;

		if (verdict.on != first.on || verdict.brightness != first.brightness)
			return time_s;
		time_s = moment_at(next_s).offset_s == now.offset_s
				 ? next_s
				 : MIN(next_s, time_s - time_s % QUARTER_S + QUARTER_S);
	}
	return NEVER;
}
