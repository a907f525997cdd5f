/* Frames, voltages and serial numbers, against values worked out from the datasheets. */
#include "protocol/twowire.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

static void assert_frame(unsigned command, uint32_t value, bool long_form, const char *bytes)
{
	const struct frame frame = twowire_encode(command, value, long_form);
	char text[16] = "";

	text_append(text, sizeof(text), "%02x ", frame.command);
	for (unsigned i = 0; i < frame.size; i++)
		text_append(text, sizeof(text), "%02x", frame.data[i]);
	assert_string_equal(text, bytes);
	assert_int_equal(twowire_decode(&frame), value);
}

static void each_command_in_both_forms(void **state)
{
	static const struct {
		uint32_t value;
		const char *long_form, *short_form; /* a corner has only one */
	} commands[14] = {
		{ 0x9, "00 09000000", "80 09" },
		{ 1U << 31, "01 80000000", NULL },
		{ 1U << 31 | 1919 << 16 | 1079, "02 877f0437", NULL },
		{ 1U << 31 | 100 << 16 | 200, "03 806400c8", NULL },
		{ 256 << 16 | 255, "04 010000ff", NULL },
		{ 1919 << 16 | 1079, "05 077f0437", NULL },
		{ 1 << 16, "06 00010000", NULL },
		{ 1024, "07 00000400", NULL },
		{ 960 << 16 | 540, "08 03c0021c", NULL },
		{ 1, "09 01000000", "89 01" },
		{ 13, "0a 0d000000", "8a 0d" },
		{ 1, "0b 01000000", "8b 01" },
		{ 1, "0c 01000000", "8c 01" },
		{ 1, "0d 01000000", "8d 01" },
	};

	for (unsigned i = 0; i < ARRAY_SIZE(commands); i++) {
		assert_frame(i, commands[i].value, true, commands[i].long_form);
		assert_frame(i, commands[i].value, false,
			     commands[i].short_form ? commands[i].short_form
						    : commands[i].long_form);
	}
}

static void unused_bits_are_not_read(void **state)
{
	static const uint32_t cases[][2] = {
		{ 0x00, 15 }, { 0x01, 0x87ff07ff }, { 0x05, 0x07ff07ff }, { 0x0a, 15 }, { 0x0c, 1 }
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct frame frame = { (uint8_t)cases[i][0], 4, { 0xff, 0xff, 0xff, 0xff } };

		assert_int_equal(twowire_decode(&frame), cases[i][1]);
	}
}

static void voltages_rise_and_skip_the_band(void **state)
{
	for (enum module module = LH9; module <= LH2; module++) {
		struct config config;
		uint32_t last_uv = 0;

		bench_load(&config, module);
		assert_int_equal(dimming_voltage(&config.profile.backlight, 200000), 0);
		for (uint32_t duty = 0; duty <= DUTY_FULL; duty++) {
			const uint32_t uv = dimming_voltage(&config.profile.backlight, duty);

			assert_true(uv >= last_uv);
			assert_true(module == LH9 || uv < 2850000 || uv > 3150000);
			last_uv = uv;
		}
		if (module == LH9)
			assert_in_range(last_uv, 2850000, 3150000);
		else
			assert_in_range(last_uv, 3150000, 5000000);
	}
}

static void serials_give_dates(void **state)
{
	static const struct {
		enum module module;
		const char *serial, *date;
	} cases[] = {
		{ LH9, "XXXXXXX02C10001", "2010-02-12" },
		{ LH9, "9CY10001", "2009-12-31" },
		{ LH3, "XX-XX-X-XX-1AH-2-0042", "2011-10-17" },
		{ LH2, "97J10001", "2009-07-18" },
		{ LE5, "0bn10001", "2010-11-22" },
		{ KS1, "31P10001", "2013-01-23" },
		{ KS1, "21T10001", "2012-01-27" },
		{ KS1, "21V10001", "2012-01-28" },
		{ KS1, "22W10001", "2012-02-29" },
		{ KS1, "32W10001", NULL },
		{ KS1, "21I10001", NULL },
		{ KS1, "21O10001", NULL },
		{ KS1, "21U10001", NULL },
		{ KS1, "2D110001", NULL },
		{ KS1, "20110001", NULL },
		{ KS1, "A1110001", NULL },
		{ KS1, "2111000", NULL },
		{ KS1, "", NULL },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char date[SERIAL_DATE_SIZE] = "";
		struct config config;
		struct error error;

		bench_load(&config, cases[i].module);
		assert_int_equal(serial_date(cases[i].serial, config.profile.serial_first_year,
					     date, &error),
				 cases[i].date ? 0 : -EINVAL);
		assert_string_equal(date, cases[i].date ? cases[i].date : "");
	}
}

static void start(struct bench *bench, struct config *config)
{
	bench_load(config, LH9);
	bench_init(bench, config, LH9, 0);
	checker_free(&bench->checker, "rpf");
	bench_set(bench, POWER_ON, -1, 0);
	bench_run(bench, MINUTE);
}

static void a_bad_bus_is_given_up_and_tried_again(void **state)
{
	for (enum bus_state bus = BUS_NACKS; bus <= BUS_IGNORES; bus++) {
		struct config config;
		struct bench bench;

		start(&bench, &config);
		bench.bus = bus;
		bench.transfers = 0;
		bench_set_one(&bench, SETTING_ROTATE, 180);
		bench_run(&bench, HOUR);
		assert_in_range(bench.transfers, 2, 6);
		assert_int_equal(bench.events[PANEL_EVENT_WARNING], 1);
		assert_true(bench.panel.bus_stalled && panel_is_lit(&bench.panel));

		bench.bus = BUS_WORKS;
		bench_set_one(&bench, SETTING_ROTATE, 180);
		bench_run(&bench, MINUTE);
		assert_true(bench.panel.settled);
		assert_string_equal(bench_compare(&bench), "");
		assert_string_equal(bench_verdict(&bench), "");
	}
}

static void a_hung_bus_does_not_delay_a_fault(void **state)
{
	struct config config;
	struct bench bench;

	start(&bench, &config);
	bench.bus = BUS_HANGS;
	bench_set_one(&bench, SETTING_ROTATE, 180);
	bench_fault_pin(&bench, true);
	bench_run(&bench, FACTS_DEBOUNCE_MS * MILLISECOND);
	assert_true(bench.checker.transferring);
	assert_false(checker_is_high(&bench.checker, "blon"));
	bench_run(&bench, MINUTE);
	assert_string_equal(bench_verdict(&bench), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_command_in_both_forms),
		cmocka_unit_test(unused_bits_are_not_read),
		cmocka_unit_test(voltages_rise_and_skip_the_band),
		cmocka_unit_test(serials_give_dates),
		cmocka_unit_test(a_bad_bus_is_given_up_and_tried_again),
		cmocka_unit_test(a_hung_bus_does_not_delay_a_fault),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
