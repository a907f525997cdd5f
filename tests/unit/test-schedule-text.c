#include "lib/model/schedule-text.h"
#include "tests/unit/support/support.h"

static void test_each_form(void **state)
{
	static const char *const cases[][2] = {
		{ "mon-fri 07:30-22:00", "mon-fri 07:30-22:00" },
		{ "sat 22:00-02:00 40%", "sat 22:00-02:00 40%" },
		{ " Monday to FRIDAY:\t7:30 – 22:00  40 % ", "mon-fri 07:30-22:00 40%" },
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
		{ "07:30-22:00", "days are missing" },
		{ "", "no day" },
		{ "t 07:30-22:00", "no day" },
		{ "mon- 07:30-22:00", "no day" },
		{ "mon", "no time" },
		{ "mon 7-22", "ambiguous" },
		{ "mon 0730-2200", "ambiguous" },
		{ "mon 7.30-22.00", "ambiguous" },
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
	if (schedule.count != 1 || read->weekdays != entry.weekdays || read->off != entry.off ||
	    read->first_day != entry.first_day || read->last_day != entry.last_day ||
	    read->start_min != entry.start_min || read->end_min != entry.end_min ||
	    read->brightness != entry.brightness)
		fail_msg("%s came back changed", line);
}

static void test_every_window_survives_writing(void **state)
{
	for (int start = 0; start < 1440; start++)
		for (int end = start + 1; end < start + 1440 + !start; end++)
			assert_survives(
				(struct schedule_entry){ .weekdays = (uint8_t)(1 + end % 127),
							 .start_min = (uint16_t)start,
							 .end_min = (uint16_t)end,
							 .brightness = (uint8_t)(end % 101) });
}

static void test_every_date_survives_writing(void **state)
{
	/* From 2000 to beyond 2100. */
	for (int32_t day = 10957; day < 48000; day++)
		assert_survives((struct schedule_entry){
			.first_day = day, .last_day = day + day % 3, .off = true });
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_form),
		cmocka_unit_test(test_a_refusal_names_its_cause_and_adds_nothing),
		cmocka_unit_test(test_the_limit),
		cmocka_unit_test(test_every_window_survives_writing),
		cmocka_unit_test(test_every_date_survives_writing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
