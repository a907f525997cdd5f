#include "lib/model/schedule-rules.h"

#include <errno.h>

#include "lib/model/schedule-days.h"

int schedule_append(struct schedule *schedule, const struct schedule_entry *entry,
		    struct error *error)
{
	if (schedule->count == SCHEDULE_MAX_ENTRIES)
		return error_set(error, -EINVAL,
				 "a schedule may have at most %d windows and days off; remove "
				 "those that are past",
				 SCHEDULE_MAX_ENTRIES);
	schedule->entries[schedule->count++] = *entry;
	return 0;
}

static bool is_by_clock(const struct schedule_entry *entry)
{
	return entry->start.base == FROM_MIDNIGHT && entry->end.base == FROM_MIDNIGHT;
}

static int end_of(const struct schedule_entry *entry)
{
	return entry->end.minutes + (entry->ends_next_day ? MINUTES_PER_DAY : 0);
}

/* On a shop's sign, "daily 8am-6pm, sun 10am-4pm" gives shorter hours on Sunday. */
static int check_addition(const struct schedule_entry *earlier, const struct schedule_entry *later,
			  struct error *error)
{
	const bool overlap = is_by_clock(earlier) && is_by_clock(later) && !later->brightness &&
			     later->start.minutes < end_of(earlier) &&
			     earlier->start.minutes < end_of(later);

	if (!overlap && earlier->days.dates == later->days.dates)
		return 0;
	return error_set(error, -EINVAL,
			 "it is ambiguous whether the rule after the comma adds to an earlier one "
			 "or replaces it on the days that they share; write ';' to replace it, or "
			 "give those days all their windows in one rule");
}

/* Whether later windows take days from an "off", and are not a narrower exception to it. */
static bool undoes_off(const struct schedule_days *off, const struct schedule_days *later)
{
	struct schedule_days parts[DAYS_MAX_PARTS];
	const int32_t length = later->last - later->first + (later->last < later->first ? 366 : 0);

	if (later->dates == off->dates)
		return days_subtract(later, off, parts) > 0 ||
		       days_subtract(off, later, parts) == 0;
	return off->dates == DATES_NONE && length >= 7 && (later->weekdays & ~off->weekdays);
}

/* Appends what the later entry leaves of the earlier one. */
static int keep_rest(struct schedule *kept, struct schedule_entry earlier,
		     const struct schedule_entry *later, enum rule_joint joint, struct error *error)
{
	const bool both_windows = !earlier.off && !later->off;
	struct schedule_days parts[DAYS_MAX_PARTS];

	if (!days_meet(&earlier.days, &later->days, 0))
		return schedule_append(kept, &earlier, error);
	if (earlier.off && !later->off && undoes_off(&earlier.days, &later->days))
		return error_set(
			error, -EINVAL,
			"a later rule gives a window to days that are off before it; write "
			"the \"off\" rule last, or remove it");
	if (joint == RULE_ADDS && both_windows)
		return check_addition(&earlier, later, error) < 0
			       ? -EINVAL
			       : schedule_append(kept, &earlier, error);
	if (later->days.dates > earlier.days.dates || (earlier.off && later->off))
		return schedule_append(kept, &earlier, error);
	if (later->days.dates < earlier.days.dates &&
	    !(later->off && later->days.dates == DATES_NONE))
		return error_set(
			error, -EINVAL,
			"it is ambiguous whether a later rule replaces the dates before it; "
			"write the week first, then yearly dates, then dates with a year");
	if (both_windows && days_equal(&earlier.days, &later->days))
		return error_set(
			error, -EINVAL,
			"the rule after ';' has the same days as an earlier one, which would "
			"then never apply; join their windows with a comma, or remove one");

	const unsigned count = days_subtract(&earlier.days, &later->days, parts);
	for (unsigned i = 0; i < count; i++) {
		earlier.days = parts[i];
		if (schedule_append(kept, &earlier, error) < 0)
			return -EINVAL;
	}
	return 0;
}

/* In opening_hours, a rule that replaces a day also ends a window from the evening before. */
static int check_midnight(const struct schedule *line, const struct schedule_entry *later,
			  struct error *error)
{
	if (is_by_clock(later) && later->start.minutes == 0 && end_of(later) == MINUTES_PER_DAY)
		return 0;
	for (unsigned i = 0; i < line->count; i++)
		if (line->entries[i].ends_next_day &&
		    days_meet(&line->entries[i].days, &later->days, 1))
			return error_set(
				error, -EINVAL,
				"a window runs past midnight into a day of a later rule, and "
				"it is ambiguous whether that rule ends it at midnight; put "
				"each rule on its own line to let it run on, or end it at "
				"24:00");
	return 0;
}

int schedule_join_rule(struct schedule *line, const struct schedule *rule, enum rule_joint joint,
		       struct error *error)
{
	const struct schedule_entry *const end = rule->entries + rule->count;

	for (const struct schedule_entry *later = rule->entries; later < end; later++) {
		struct schedule kept = { .count = 0 };

		for (unsigned i = 0; i < line->count; i++)
			if (keep_rest(&kept, line->entries[i], later, joint, error) < 0)
				return -EINVAL;
		*line = kept;
	}
	for (const struct schedule_entry *later = rule->entries; later < end; later++)
		if ((joint == RULE_REPLACES || later->off) &&
		    check_midnight(line, later, error) < 0)
			return -EINVAL;
	for (const struct schedule_entry *later = rule->entries; later < end; later++)
		if (schedule_append(line, later, error) < 0)
			return -EINVAL;
	return 0;
}
