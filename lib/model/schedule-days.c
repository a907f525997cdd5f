#include "lib/model/schedule-days.h"

#include "lib/base/calendar.h"

/* Within this time every date falls on every weekday. */
#define CYCLE_DAYS (40 * 366)

static bool dates_contain(const struct schedule_days *days, int32_t day)
{
	if (days->dates == DATES_NONE)
		return true;
	if (days->dates == DATES_YEARLY) {
		const struct calendar_date date = calendar_date_of(day);

		day = calendar_day(YEARLY_YEAR, date.month, date.day);
	}
	return days->first <= days->last ? day >= days->first && day <= days->last
					 : day >= days->first || day <= days->last;
}

bool days_contain(const struct schedule_days *days, int32_t day)
{
	return (days->weekdays & BIT(calendar_weekday(day))) && dates_contain(days, day);
}

bool days_equal(const struct schedule_days *a, const struct schedule_days *b)
{
	return a->weekdays == b->weekdays && a->dates == b->dates && a->first == b->first &&
	       a->last == b->last;
}

bool days_meet(const struct schedule_days *a, const struct schedule_days *b, int later)
{
	const unsigned shifted = (unsigned)a->weekdays << later;

	if (!((shifted | shifted >> 7) & b->weekdays))
		return false;
	if (a->dates != DATES_ONCE && b->dates != DATES_ONCE) {
		/* A leap year, and the February of a common year. */
		for (int32_t day = calendar_day(YEARLY_YEAR, 1, 1);
		     day < calendar_day(YEARLY_YEAR + 1, 3, 1); day++)
			if (dates_contain(a, day) && dates_contain(b, day + later))
				return true;
		return false;
	}

	const int32_t first = MAX(a->dates == DATES_ONCE ? a->first : 0,
				  b->dates == DATES_ONCE ? b->first - later : 0);
	const int32_t last = MIN(a->dates == DATES_ONCE ? a->last : INT32_MAX,
				 b->dates == DATES_ONCE ? b->last - later : INT32_MAX);

	for (int32_t day = first; day <= MIN(last, first + CYCLE_DAYS); day++)
		if (days_contain(a, day) && days_contain(b, day + later))
			return true;
	return false;
}

/* The last day, from this one on, before b's dates next start or end, or a's dates end. */
static int32_t end_of_part(const struct schedule_days *a, const struct schedule_days *b,
			   int32_t day)
{
	const int32_t ends[] = { a->last, b->first - 1, b->last };
	int32_t end = a->dates == DATES_YEARLY ? calendar_day(YEARLY_YEAR, 12, 31) : a->last;

	for (size_t i = 0; i < ARRAY_SIZE(ends); i++)
		if (ends[i] >= day)
			end = MIN(end, ends[i]);
	return end;
}

unsigned days_subtract(const struct schedule_days *a, const struct schedule_days *b,
		       struct schedule_days parts[DAYS_MAX_PARTS])
{
	const uint8_t rest = a->weekdays & (uint8_t)~b->weekdays;
	uint8_t previous = 0;
	unsigned count = 0;

	if (b->dates == DATES_NONE) {
		parts[0] = *a;
		parts[0].weekdays = rest;
		return rest != 0;
	}
	for (int32_t day = a->first;;) {
		const int32_t end = end_of_part(a, b, day);
		const uint8_t weekdays = dates_contain(b, day) ? rest : a->weekdays;

		if (weekdays && weekdays == previous)
			parts[count - 1].last = end;
		else if (weekdays)
			parts[count++] = (struct schedule_days){ weekdays, a->dates, day, end };
		if (end == a->last)
			return count;
		previous = weekdays;
		day = a->dates == DATES_YEARLY && end == calendar_day(YEARLY_YEAR, 12, 31)
			      ? calendar_day(YEARLY_YEAR, 1, 1)
			      : end + 1;
	}
}
