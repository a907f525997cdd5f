#include "tests/unit/support/support.h"

static void copies_say_when_they_truncate(void **state)
{
	char buffer[6];

	assert_true(text_copy(buffer, sizeof(buffer), "12345"));
	assert_false(text_copy(buffer, sizeof(buffer), "abcdef"));
	assert_string_equal(buffer, "abcde");
	buffer[2] = '\0';
	assert_true(text_append(buffer, sizeof(buffer), "%d", 123));
	assert_false(text_append(buffer, sizeof(buffer), "x"));
	assert_string_equal(buffer, "ab123");
}

static void durations_need_a_unit(void **state)
{
	static const char *const same[] = { "600ms", "600 MS", "0.6s", ".6 sec", "0.01min" };
	static const char *const bad[] = { "",     "600",  "-1s",   "0,6s",   "0x10s",
					   "infs", "nans", "1s 2s", "1e99ms", "5m" };
	int64_t us = 0;

	for (size_t i = 0; i < ARRAY_SIZE(same); i++) {
		assert_true(text_to_duration(same[i], &us));
		assert_int_equal(us, 600000);
	}
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_false(text_to_duration(bad[i], &us));
	assert_true(text_to_duration("0", &us));
	assert_int_equal(us, 0);
}

static void broken_utf8_is_found_and_scrubbed(void **state)
{
	static const char *const bad[] = { "\x80", "\xc0\xaf", "\xe2\x82", "\xed\xa0\x80",
					   "\xf4\x90\x80\x80" };
	char text[] = "é\n\x1b€\xff😀";

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_false(text_is_utf8(bad[i], strlen(bad[i])));
	text_sanitize(text);
	assert_string_equal(text, "é??€?😀");
	assert_true(text_is_utf8(text, strlen(text)));
}

static void a_guess_is_the_nearest_or_none(void **state)
{
	static const char *const known[] = { "host", "port", "password" };
	struct spelling near = { .word = "PORD" };
	struct spelling far = { .word = "banana" };

	for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
		spelling_offer(&near, known[i]);
		spelling_offer(&far, known[i]);
	}
	assert_string_equal(near.best, "port");
	assert_null(far.best);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(copies_say_when_they_truncate),
		cmocka_unit_test(durations_need_a_unit),
		cmocka_unit_test(broken_utf8_is_found_and_scrubbed),
		cmocka_unit_test(a_guess_is_the_nearest_or_none),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
