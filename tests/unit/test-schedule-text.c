#include "lib/model/schedule-days.h"
#include "lib/model/schedule-text.h"
#include "tests/unit/support/support.h"

static void test_each_form(void **state)
{
	static const char *const cases[][2] = {
		{ "mon-fri 07:30-22:00", "mon-fri 07:30-22:00" },
		{ "sat 22:00-02:00 40%", "sat 22:00-02:00 40%" },
		{ " Monday to FRIDAY:\t7:30 – 22:00  40 % ", "mon-fri 07:30-22:00 40%" },
		{ "mon 11:30-10:00", "mon 11:30-10:00" },
		{ "fri-mon 7:30am-10pm", "mon,fri-sun 07:30-22:00" },
		{ "sat, sun 12pm-12am", "sat-sun 12:00-24:00" },
		{ "tues,thurs 22:00-2:00", "tue,thu 22:00-02:00" },
		{ "daily on 1%", "mon-sun 00:00-24:00 1%" },
		{ "weekdays 08:00-12:00 100%, 13:00-00:00",
		  "mon-fri 08:00-12:00 100%|mon-fri 13:00-24:00" },
		{ "weekends closed", "sat-sun off" },
		{ "2028-02-29 08:00-14:00", "2028-02-29 08:00-14:00" },
		{ "2027-12-24..2028-01-02 off", "2027-12-24..2028-01-02 off" },
		{ "2027-12-24 to 2027-12-26 on", "2027-12-24..2027-12-26 00:00-24:00" },
		{ "mon 7.30-22.00", "mon 07:30-22:00" },
		{ "07:30-22:00", "mon-sun 07:30-22:00" },
		{ "mon 07:00-10pm", "mon 07:00-22:00" },
		{ "mon 01:30-04:30", "mon 01:30-04:30" },
		{ "mon 8:00-12:00, 9:00-10:00 80%", "mon 08:00-12:00|mon 09:00-10:00 80%" },
		{ "mon 14:00-18:00, 8:00-12:00", "mon 14:00-18:00|mon 08:00-12:00" },
		{ "Monday\tOpen 24 hours", "mon 00:00-24:00" },
		{ "Open 24 hours", "mon-sun 00:00-24:00" },
		{ "Open daily from 9am until midnight", "mon-sun 09:00-24:00" },
		{ "Sunday: Closed", "sun off" },
		{ "Sunday - Closed", "sun off" },
		{ "Mon. – Thurs., 11 AM–2:30 PM & 5–10 PM",
		  "mon-thu 11:00-14:30|mon-thu 17:00-22:00" },
		{ "Saturdays and Sundays 12 noon - 5 p.m.", "sat-sun 12:00-17:00" },
		{ "Sat/Sun 9-noon", "sat-sun 09:00-12:00" },
		{ "Monday through Friday - 9:00 a.m.−5:00 p.m.", "mon-fri 09:00-17:00" },
		{ "Friday 12–5 PM", "fri 12:00-17:00" },
		{ "Friday 5 PM–2 AM", "fri 17:00-02:00" },
		{ "\u200eMo\u2009–\u2009Fr 9h-12h30, 14-18 Uhr",
		  "mon-fri 09:00-12:30|mon-fri 14:00-18:00" },
		{ "Mon-Fri 9am-5pm | Sat 10am-2pm", "mon-fri 09:00-17:00|sat 10:00-14:00" },
		{ "Mon-Fri 9am-5pm, Sat 10am-2pm, Sun closed",
		  "mon-fri 09:00-17:00|sat 10:00-14:00|sun off" },
		{ "opening_hours=Sa-Tu,Th 10:00-24:00;", "mon-tue,thu,sat-sun 10:00-24:00" },
		{ "Mo-Fr 08:00-18:00; We 08:00-12:00",
		  "mon-tue,thu-fri 08:00-18:00|wed 08:00-12:00" },
		{ "Mo-Fr 08:00-12:00, We 14:00-18:00", "mon-fri 08:00-12:00|wed 14:00-18:00" },
		{ "24/7; Su off", "mon-sat 00:00-24:00|sun off" },
		{ "Sa-Su off; Su 10:00-12:00", "sat off|sun 10:00-12:00" },
		{ "Su off; Dec 24 10:00-12:00", "sun off|dec 24 10:00-12:00" },
		{ "Su off; Dec Su 10:00-12:00", "sun off|dec sun 10:00-12:00" },
		{ "Dec off; Dec 31 10:00-12:00", "dec 01-dec 30 off|dec 31 10:00-12:00" },
		{ "daily 9am-5pm, Sun closed", "mon-sat 09:00-17:00|sun off" },
		{ "daily 12:00-22:00, 10:00-12:00 50%",
		  "mon-sun 12:00-22:00|mon-sun 10:00-12:00 50%" },
		{ "mon 09:00-10:00pm", "mon 09:00-22:00" },
		{ "mon 11:00 AM - 02:30 PM, 06:00 PM - 11:00 PM",
		  "mon 11:00-14:30|mon 18:00-23:00" },
		{ "Sunday–Closed", "sun off" },
		{ "Sun- Closed", "sun off" },
		{ "Dec 25-closed", "dec 25 off" },
		{ "Mon-Fri-9am-5pm", "mon-fri 09:00-17:00" },
		{ "mon- 07:30-22:00", "mon 07:30-22:00" },
		{ "May-Sep 9-17h", "may-sep 09:00-17:00" },
		{ "May-Sep 9-24h", "may-sep 09:00-24:00" },
		{ "May-Sep 9 to noon", "may-sep 09:00-12:00" },
		{ "Dec 9 - 24h", "dec 09 00:00-24:00" },
		{ "Dec 9 - 10h30-17h", "dec 09 10:30-17:00" },
		{ "Dec 9 - noon-5pm", "dec 09 12:00-17:00" },
		{ "25 & 26 Dec closed", "dec 25 off|dec 26 off" },
		{ "24, 25 Dec closed", "dec 24 off|dec 25 off" },
		{ "24-26 and 31 Dec, 1, 2 Jan off",
		  "dec 24-dec 26 off|dec 31 off|jan 01 off|jan 02 off" },
		{ "Dec 24, 25, 1 Jan off", "dec 24 off|dec 25 off|jan 01 off" },
		{ "Mo-Th 10:00-22:00; Fr-Sa 10:00-02:00",
		  "mon-thu 10:00-22:00|fri-sat 10:00-02:00" },
		{ "Dec 25 off", "dec 25 off" },
		{ "December 25th: closed", "dec 25 off" },
		{ "24-26 Dec off", "dec 24-dec 26 off" },
		{ "Dec 24-26 10:00-14:00", "dec 24-dec 26 10:00-14:00" },
		{ "Dec 24-Jan 02 off", "dec 24-jan 02 off" },
		{ "Dec 25,26,Jan 01 off", "dec 25 off|dec 26 off|jan 01 off" },
		{ "Dec 24, 9-11am", "dec 24 09:00-11:00" },
		{ "Dec 9 - 10am-2pm", "dec 09 10:00-14:00" },
		{ "Dec 25 Th off", "dec 25 thu off" },
		{ "Nov-Feb 10:00-16:00", "nov-feb 10:00-16:00" },
		{ "Jan,Mar off", "jan off|mar off" },
		{ "Apr 15-Oct: Mo-Fr 09:00-18:00", "apr 15-oct 31 mon-fri 09:00-18:00" },
		{ "Apr-Oct 09:00-18:00; Mo off", "apr-oct tue-sun 09:00-18:00|mon off" },
		{ "Nov-Mar 10:00-16:00; Dec 24-Jan 02 off",
		  "nov 01-dec 23 10:00-16:00|jan 03-mar 31 10:00-16:00|dec 24-jan 02 off" },
		{ "2027 Dec 24-Jan 02 off", "2027-12-24..2028-01-02 off" },
		{ "Dec 24-26, 2027 off", "2027-12-24..2027-12-26 off" },
		{ "25 December 2027 closed", "2027-12-25 off" },
		{ "sunrise-sunset", "mon-sun sunrise-sunset" },
		{ "(sunset-00:30)-23:00", "mon-sun (sunset-00:30)-23:00" },
		{ "daily sunset-00:30", "mon-sun sunset-00:30" },
		{ "daily sunset-10am", "mon-sun sunset-10:00am" },
		{ "daily sunset+30min to sunrise-1h30min 40%",
		  "mon-sun (sunset+00:30)-(sunrise-01:30) 40%" },
		{ "sat sunset - 30 min - 11pm", "sat (sunset-00:30)-23:00" },
		{ "sun 8am-sunset", "sun 08:00-sunset" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct schedule schedule = { .count = 0 };
		struct error error;
		char all[256] = "";

		if (schedule_add_line(&schedule, cases[i][0], &error) < 0)
			fail_msg("%s: %s", cases[i][0], error.text);
		for (unsigned j = 0; j < schedule.count; j++) {
			char line[SCHEDULE_LINE_MAX_BYTES + 1];

			schedule_write_entry(&schedule.entries[j], line, sizeof(line));
			text_append(all, sizeof(all), "%s%s", j ? "|" : "", line);
		}
		assert_string_equal(all, cases[i][1]);
	}
}

static void test_a_refusal_names_its_cause_and_adds_nothing(void **state)
{
	static const char *const cases[][2] = {
		{ "01/02/2027 off", "ambiguous as a date" },
		{ "1.2.2027 off", "ambiguous as a date" },
		{ "27-01-02 off", "ambiguous as a date" },
		{ "2027-02-29 off", "no such date" },
		{ "2027-13-01 off", "no such date" },
		{ "2027-00-00 off", "no such date" },
		{ "2027-12-26..2027-12-24 off", "end before they start" },
		{ "", "no day" },
		{ "t 07:30-22:00", "no day" },
		{ "mon-vie 07:30-22:00", "no day" },
		{ "mon to 07:30-22:00", "no day" },
		{ "Dec 10-12 noon-5pm", "no day" },
		{ "Dec 23 until noon", "no day" },
		{ "Mon-Fri-9-5", "ambiguous or no time" },
		{ "31 & 1 Jan off", "give each day its month" },
		{ "Dec 1, 2, 6 Jan off", "give each day its month" },
		{ "Dec 25 closed, Nov-Mar 10am-4pm", "rule last" },
		{ "Sun closed, daily 9am-5pm", "rule last" },
		{ "Apr-Oct 09:00-18:00; Dec 25 off; Nov-Mar 10:00-16:00", "rule last" },
		{ "Su off; Sa-Su 10:00-12:00", "rule last" },
		{ "Su off; Su 10:00-12:00", "rule last" },
		{ "Mon closed, Apr-Oct 9am-5pm", "rule last" },
		{ "Mon-Thu 11:00 AM - 02:30 PM, 06:00 - 11:00 PM", "am or pm" },
		{ "mon 06:00 - 11:00 p.m.", "am or pm" },
		{ "mon 06.00-10.30pm", "am or pm" },
		{ "mon 06-11pm", "am or pm" },
		{ "2027 Mo 07:30-22:00", "a year alone" },
		{ "mon 8:30-12:00, 1:30-16:30", "am or pm" },
		{ "mon", "no time" },
		{ "mon 7-22", "ambiguous" },
		{ "mon 0730-2200", "ambiguous" },
		{ "mon 07:3-22:00", "ambiguous" },
		{ "mon 07:30:15-22:00", "ambiguous" },
		{ "mon 9:00-5:00", "am or pm" },
		{ "mon 9:00-5pm", "am or pm" },
		{ "mon 9am-5:00", "am or pm" },
		{ "mon 08:00-08:00", "empty or a whole day" },
		{ "mon 08:00-12:00, off", "a window or are off" },
		{ "mon 08:00-24:01", "no such time" },
		{ "mon 08:60-22:00", "no such time" },
		{ "mon 8am-13pm", "no such time" },
		{ "mon 08:00", "no end" },
		{ "mon 08:00-12:00 0%", "1% to 100%" },
		{ "mon 08:00-12:00 101%", "1% to 100%" },
		{ "mon 08:00-12:00 40", "1% to 100%" },
		{ "mon 08:00-12:00 13:00-14:00", "a comma" },
		{ "mon 08:00-12:00 tue 09:00-10:00", "one line for each" },
		{ "mon off 40%", "cannot make sense" },
		{ "mon 8:30-12:00, 1:30-4:30", "am or pm" },
		{ "mon 10:00-14:00, 5:00-9:00", "am or pm" },
		{ "sun 1:00-5:00", "am or pm" },
		{ "mon 04:00-07:00 PM", "am or pm" },
		{ "mon 11-2pm", "am or pm" },
		{ "mon 6:00-midnight", "am or pm" },
		{ "mon sunset-11:00", "am or pm" },
		{ "mon sunrise-6:00", "am or pm" },
		{ "mon 22:00-26:00", "22:00-02:00" },
		{ "mon 08:00-12:00; 13:00-17:00", "days are missing" },
		{ "closed", "days are missing" },
		{ "mon-sat 9am-5pm, closed Sundays", "write them first" },
		{ "9am-5pm mon-fri", "days before their windows" },
		{ "24.12-26.12 off", "ambiguous as a date" },
		{ "12/25 off", "ambiguous as a date" },
		{ "Mo-Fr 08:00-18:00; PH off", "'PH' means public holidays" },
		{ "Sa,Su,PH 10:00-12:00", "'PH' means public holidays" },
		{ "SH Mo-Fr 10:00-12:00", "school holidays" },
		{ "easter off", "moves each year" },
		{ "week 01-26 Mo 10:00-12:00", "weeks by number" },
		{ "Su[1] 10:00-12:00", "nth weekday" },
		{ "1st Sunday 10:00-12:00", "nth day or weekday" },
		{ "Mo 10:00-12:00 \"ring first\"", "a comment" },
		{ "Mo 10:00-12:00 || off", "fallback" },
		{ "Fr 18:00+", "end open" },
		{ "Fr 18:00-22:00+", "end open" },
		{ "Fr 6pm-late", "end open" },
		{ "Mo dawn-dusk", "twilight" },
		{ "Mo 10:00-16:00/01:30", "interval" },
		{ "Mo 08:00-18:00; Mo 12:00-13:00 off", "whole days" },
		{ "Mo 08:00-12:00; Mo 13:00-17:00", "never apply" },
		{ "Mo 08:00-12:00; Mo off", "takes every day" },
		{ "daily 8am-6pm, sun 10am-4pm", "adds to an earlier one" },
		{ "daily 8am-6pm, Dec 24 7pm-9pm", "adds to an earlier one" },
		{ "Dec 25 off; Mo-Fr 09:00-17:00", "the week first" },
		{ "Fr 22:00-02:00; Sa 10:00-14:00", "past midnight" },
		{ "daily sunset-sunrise; Dec 25 off", "past midnight" },
		{ "Su,Dec 25 off", "dates first" },
		{ "Dec 25, Su off", "dates first" },
		{ "Dec 25, 26, 2027 off", "give each its year" },
		{ "Feb 30 off", "no such date" },
		{ "Dec 26-24 off", "end before they start" },
		{ "mon sunset-00:30-23:00", "offset from the sun is ambiguous" },
		{ "mon sunset+30-23:00", "offset from the sun is ambiguous" },
		{ "mon sunset+7h-sunrise", "at most 6 hours" },
		{ "mon sunset+1h-sunset", "does not end after" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct schedule schedule = { .count = 0 };
		struct error error;

		if (schedule_add_line(&schedule, cases[i][0], &error) != -EINVAL)
			fail_msg("\"%s\" was taken", cases[i][0]);
		assert_contains(error.text, cases[i][1]);
		assert_int_equal(schedule.count, 0);
	}
}

/* Google Maps puts a day's second window on a line of its own. */
static void test_a_later_line_needs_its_days(void **state)
{
	struct schedule schedule = { .count = 0 };
	struct error error;

	assert_int_equal(schedule_add_line(&schedule, "Monday 10 AM–2 PM", &error), 0);
	assert_int_equal(schedule_add_line(&schedule, "4–7 PM", &error), -EINVAL);
	assert_contains(error.text, "days are missing");
}

static void test_two_digit_hours_may_follow_any_window(void **state)
{
	for (int first = 0; first < 24; first++) {
		for (int i = 0; i < 24 * 24; i++) {
			struct schedule schedule = { .count = 0 };
			struct error error;
			char line[64] = "";

			text_append(line, sizeof(line), "daily %02d:15-24:00, %02d:00-%02d:30",
				    first, i / 24, i % 24);
			if (schedule_add_line(&schedule, line, &error) < 0)
				fail_msg("%s: %s", line, error.text);
			assert_int_equal(schedule.entries[1].start.minutes, i / 24 * 60);
		}
	}
}

static void test_the_limit(void **state)
{
	struct schedule schedule = { .count = 0 };
	struct error error;

	for (unsigned i = 0; i < 63; i++)
		assert_int_equal(schedule_add_line(&schedule, "mon on", &error), 0);
	assert_int_equal(schedule_add_line(&schedule, "tue 1am-2am, 3am-4am", &error), -EINVAL);
	assert_contains(error.text, "at most 64");
	assert_int_equal(schedule_add_line(&schedule, "tue on", &error), 0);
	assert_int_equal(schedule.count, 64);
}

/* The state file holds a schedule as its lines. */
static void assert_survives(struct schedule_entry entry)
{
	struct schedule schedule;
	const struct schedule_entry *read = &schedule.entries[0];
	struct error error;
	char line[SCHEDULE_LINE_MAX_BYTES + 1];

	schedule.count = 0;
	schedule_write_entry(&entry, line, sizeof(line));
	if (schedule_add_line(&schedule, line, &error) < 0)
		fail_msg("%s: %s", line, error.text);
	if (schedule.count != 1 || !days_equal(&read->days, &entry.days) ||
	    read->off != entry.off || read->start.minutes != entry.start.minutes ||
	    read->end.minutes != entry.end.minutes || read->start.base != entry.start.base ||
	    read->end.base != entry.end.base || read->ends_next_day != entry.ends_next_day ||
	    read->brightness != entry.brightness)
		fail_msg("%s came back changed", line);
}

static void test_every_window_survives_writing(void **state)
{
	for (int start = 0; start < 1440; start++)
		for (int end = start + 1; end < start + 1440 + !start; end++)
			assert_survives((struct schedule_entry){
				.days.weekdays = (uint8_t)(1 + end % 127),
				.start.minutes = (int16_t)start,
				.end.minutes = (int16_t)(end > 1440 ? end - 1440 : end),
				.ends_next_day = end > 1440,
				.brightness = (uint8_t)(end % 101) });
}

static void test_every_date_survives_writing(void **state)
{
	/* From 2000 to beyond 2100. */
	for (int32_t day = 10957; day < 48000; day++)
		assert_survives((struct schedule_entry){
			.days = { ALL_WEEKDAYS, DATES_ONCE, day, day + day % 3 }, .off = true });
	for (int32_t first = 10957; first < 10957 + 366; first++)
		for (int32_t last = 10957; last < 10957 + 366; last++)
			assert_survives((struct schedule_entry){
				.days = { (uint8_t)(1 + (first + last) % 127), DATES_YEARLY, first,
					  last },
				.off = true });
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_form),
		cmocka_unit_test(test_a_refusal_names_its_cause_and_adds_nothing),
		cmocka_unit_test(test_a_later_line_needs_its_days),
		cmocka_unit_test(test_two_digit_hours_may_follow_any_window),
		cmocka_unit_test(test_the_limit),
		cmocka_unit_test(test_every_window_survives_writing),
		cmocka_unit_test(test_every_date_survives_writing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
