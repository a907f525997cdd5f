#include "lib/model/schedule.h"

#include <errno.h>
#include <time.h>

#include "lib/base/calendar.h"
#include "lib/model/schedule-days.h"

#define DAY_S 86400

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

/* A bit for each entry that applies on this day. */
static uint64_t entries_on(const struct schedule *schedule, int32_t day)
{
	uint64_t entries[DATES_ONCE + 1] = { 0 };
	enum date_kind kind = DATES_NONE;

	for (unsigned i = 0; i < schedule->count; i++) {
		const struct schedule_days *days = &schedule->entries[i].days;

		if (days_contain(days, day)) {
			entries[days->dates] |= BIT(i);
			kind = MAX(kind, days->dates);
		}
	}
	return entries[kind];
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

static bool uses_sun(const struct schedule *schedule)
{
	for (unsigned i = 0; i < schedule->count; i++)
		if (schedule->entries[i].start.base != FROM_MIDNIGHT ||
		    schedule->entries[i].end.base != FROM_MIDNIGHT)
			return true;
	return false;
}

bool schedule_lacks_location(const struct schedule *schedule, const struct location *location)
{
	return !location->known && uses_sun(schedule);
}

int schedule_check_location(const struct schedule *schedule, const struct location *location,
			    struct error *error)
{
	if (!schedule_lacks_location(schedule, location))
		return 0;
	return error_set(error, -EINVAL,
			 "sunrise and sunset need the panel's location; add its latitude and "
			 "longitude to the config's [schedule], as in \"latitude = 52.52\" and "
			 "\"longitude = 13.40\"");
}

/* A schedule at a location, with the sun's times of the days that were last asked for. */
struct evaluation {
	const struct schedule *schedule;
	const struct location *location;
	struct cached_day {
		bool filled;
		int32_t day;
		struct sun_day sun;
	} cache[8];

	/* When the latest verdict may next differ. */
	int32_t until_second; /* of the day, by the wall clock */
	int64_t until_sun_s;
};

static struct sun_event sun_event_on(struct evaluation *evaluation, enum time_base base,
				     int32_t day)
{
	struct cached_day *cached =
		&evaluation->cache[(uint32_t)day % ARRAY_SIZE(evaluation->cache)];

	if (!cached->filled || cached->day != day) {
		const int64_t noon_s = (int64_t)day * DAY_S + DAY_S / 2;

		*cached =
			(struct cached_day){ true, day,
					     sun_day_near(evaluation->location,
							  noon_s - local_moment(noon_s).offset_s) };
	}
	return base == FROM_SUNRISE ? cached->sun.rise : cached->sun.set;
}

/* There is no window of daylight in a polar night, and none of darkness in a polar day. */
static bool sun_allows(struct evaluation *evaluation, const struct schedule_entry *entry,
		       int32_t day)
{
	const enum time_base start = entry->start.base;
	const enum time_base end = entry->end.base;

	return (start == FROM_MIDNIGHT ||
		sun_event_on(evaluation, start, day).course !=
			(start == FROM_SUNRISE ? SUN_STAYS_DOWN : SUN_STAYS_UP)) &&
	       (end == FROM_MIDNIGHT ||
		sun_event_on(evaluation, end, day + entry->ends_next_day).course !=
			(end == FROM_SUNSET ? SUN_STAYS_DOWN : SUN_STAYS_UP));
}

/* Notes a time that is still to come. The sun's times do not depend on the wall clock. */
static bool has_passed(struct evaluation *evaluation, struct schedule_time time, int32_t day,
		       struct moment now, int64_t now_s)
{
	if (time.base == FROM_MIDNIGHT) {
		const int32_t second = (day - now.day) * DAY_S + time.minutes * 60;

		if (second > now.second)
			evaluation->until_second = MIN(evaluation->until_second, second);
		return second <= now.second;
	}

	const struct sun_event event = sun_event_on(evaluation, time.base, day);
	const int64_t time_s = event.time_s + (event.course == SUN_CROSSES ? time.minutes * 60 : 0);

	if (time_s > now_s)
		evaluation->until_sun_s = MIN(evaluation->until_sun_s, time_s);
	return time_s <= now_s;
}

static struct verdict verdict_at(struct evaluation *evaluation, struct moment now, int64_t now_s)
{
	const struct schedule *schedule = evaluation->schedule;
	/* The sun's times, with their offsets, can lie outside their own day. */
	const int32_t margin = uses_sun(schedule);
	struct verdict verdict = { .on = false };

	evaluation->until_second = DAY_S;
	evaluation->until_sun_s = NEVER;
	if (!schedule_has_windows(schedule))
		return (struct verdict){ .on = !entries_on(schedule, now.day) };
	/* Where windows overlap, the last one with a brightness gives it. */
	for (int32_t day = now.day - 1 - margin; day <= now.day + margin; day++) {
		FOR_EACH_BIT(i, windows_on(schedule, day)) {
			const struct schedule_entry *entry = &schedule->entries[i];

			if (sun_allows(evaluation, entry, day) &&
			    !has_passed(evaluation, entry->end, day + entry->ends_next_day, now,
					now_s) &&
			    has_passed(evaluation, entry->start, day, now, now_s))
				verdict = (struct verdict){ true, entry->brightness
									  ? entry->brightness
									  : verdict.brightness };
		}
	}
	return verdict;
}

struct verdict schedule_at(const struct schedule *schedule, const struct location *location,
			   int64_t time_s)
{
	struct evaluation evaluation = { .schedule = schedule, .location = location };

	return verdict_at(&evaluation, moment_at(time_s), time_s);
}

int64_t schedule_next_change(const struct schedule *schedule, const struct location *location,
			     enum schedule_change change, int64_t after_s, int64_t until_s)
{
	struct evaluation evaluation = { .schedule = schedule, .location = location };
	const struct verdict first = verdict_at(&evaluation, moment_at(after_s), after_s);

	for (int64_t time_s = after_s; time_s <= until_s;) {
		const struct moment now = moment_at(time_s);
		const struct verdict verdict = verdict_at(&evaluation, now, time_s);
		const int64_t next_s = time_s + evaluation.until_second - now.second;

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
		time_s = MIN(time_s, evaluation.until_sun_s);
	}
	return NEVER;
}
