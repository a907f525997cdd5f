/* The limits here are typed from section 6.1 of each datasheet, and are per port. */
#include <math.h>

#include "lib/model/modeline.h"
#include "tests/unit/support/bench.h"
#include "tests/unit/support/support.h"

struct limits {
	enum module module;
	bool stereo;
	uint32_t width, height, ports;
	uint32_t clock_mhz[2], horizontal[2], vertical[2];
	uint32_t rates_hz[2][2];
};

static const struct limits all_limits[] = {
	{ LH9,
	  false,
	  1920,
	  1080,
	  2,
	  { 60, 78 },
	  { 1050, 1150 },
	  { 1110, 1135 },
	  { { 47, 53 }, { 57, 62 } } },
	{ LH3,
	  false,
	  1920,
	  1080,
	  2,
	  { 60, 78 },
	  { 1050, 1150 },
	  { 1110, 1135 },
	  { { 47, 53 }, { 57, 62 } } },
	/* The band around its typical 120 Hz is assumed. */
	{ LH2, false, 1920, 1080, 4, { 60, 80 }, { 540, 575 }, { 1115, 1139 }, { { 119, 121 } } },
	{ KS1,
	  false,
	  3840,
	  2160,
	  16,
	  { 70, 80 },
	  { 275, 295 },
	  { 2200, 2790 },
	  { { 94, 106 }, { 114, 126 } } },
	{ KS1, true, 3840, 2160, 16, { 70, 80 }, { 275, 295 }, { 2220, 2280 }, { { 117, 123 } } },
	{ LE5,
	  false,
	  1920,
	  1080,
	  2,
	  { 60, 79 },
	  { 1000, 2046 },
	  { 1115, 2046 },
	  { { 47, 53 }, { 57, 63 } } },
};

static bool names(const struct limits *limits, const struct video_mode *mode, const char *subject)
{
	struct video_problems problems;
	struct config config;
	bool named = false;

	bench_load(&config, limits->module);
	video_check(&config.profile.video, mode, limits->stereo, &problems);
	for (unsigned i = 0; i < problems.count; i++)
		named |= strstr(problems.texts[i], subject) != NULL;
	return named;
}

/* Each end is legal, and one step beyond it is not. */
static void assert_bounds(const struct limits *limits, struct video_mode *mode, uint32_t *field,
			  const uint32_t bounds[2], uint32_t unit, uint32_t step,
			  const char *subject)
{
	const uint32_t values[] = { bounds[0] * unit, bounds[1] * unit, bounds[0] * unit - step,
				    bounds[1] * unit + step };

	for (unsigned i = 0; i < ARRAY_SIZE(values); i++) {
		*field = values[i];
		if (names(limits, mode, subject) != (i >= 2))
			fail_msg("%s misjudges the %s at %u", module_facts[limits->module].model,
				 subject, *field);
	}
}

static void each_boundary(void **state)
{
	for (const struct limits *l = all_limits; l < all_limits + ARRAY_SIZE(all_limits); l++) {
		struct video_mode mode = {
			1, { .total = 1 }, { .active = l->height, .total = 1 }, true
		};

		assert_bounds(l, &mode, &mode.horizontal.active, (uint32_t[]){ l->width, l->width },
			      1, 1, "active area");
		assert_bounds(l, &mode, &mode.clock_khz, l->clock_mhz, 1000 * l->ports, 1,
			      "pixel clock");
		assert_bounds(l, &mode, &mode.horizontal.total, l->horizontal, l->ports, l->ports,
			      "horizontal total");
		assert_bounds(l, &mode, &mode.vertical.total, l->vertical, 1, 1, "vertical total");
		mode.horizontal.total = l->horizontal[0] * l->ports + 1;
		assert_true(names(l, &mode, "multiple"));

		/* With a million pixels, a kHz of clock is a mHz of frame rate. */
		mode.horizontal.total = mode.vertical.total = 1000;
		for (unsigned band = 0; band < 2 && l->rates_hz[band][0]; band++)
			assert_bounds(l, &mode, &mode.clock_khz, l->rates_hz[band], 1000, 10,
				      "frame rate");
		assert_false(names(l, &mode, "progressive"));
		mode.progressive = false;
		assert_true(names(l, &mode, "progressive"));
	}
}

static void assert_proposal(const struct limits *l, const struct video_limits *video,
			    double rate_hz)
{
	struct video_mode mode;
	struct video_mode reread;
	struct error error;
	char line[256];

	if (video_propose(video, rate_hz, l->stereo, &mode, &error) < 0)
		fail_msg("%s at %g Hz: %s", module_facts[l->module].model, rate_hz, error.text);
	assert_in_range(mode.clock_khz, l->clock_mhz[0] * 1000 * l->ports,
			l->clock_mhz[1] * 1000 * l->ports);
	assert_in_range(mode.horizontal.total, l->horizontal[0] * l->ports,
			l->horizontal[1] * l->ports);
	assert_in_range(mode.vertical.total, l->vertical[0], l->vertical[1]);
	assert_int_equal(mode.horizontal.total % l->ports, 0);
	assert_true(mode.horizontal.active == l->width && mode.vertical.active == l->height);
	assert_true(fabs(mode.clock_khz * 1e3 / mode.horizontal.total / mode.vertical.total -
			 rate_hz) < 0.001);
	modeline_write(&mode, line, sizeof(line));
	assert_int_equal(modeline_parse(line, &reread, &error), 0);
	assert_true(video_same_mode(&mode, &reread));
}

static void proposals_are_legal_over_each_band(void **state)
{
	for (const struct limits *l = all_limits; l < all_limits + ARRAY_SIZE(all_limits); l++) {
		struct video_mode mode;
		struct config config;
		struct error error;

		bench_load(&config, l->module);
		for (unsigned band = 0; band < 2 && l->rates_hz[band][0]; band++) {
			const uint32_t *rates = l->rates_hz[band];

			for (uint32_t centi_hz = rates[0] * 100; centi_hz <= rates[1] * 100;
			     centi_hz++)
				assert_proposal(l, &config.profile.video, centi_hz / 100.0);
			assert_int_equal(video_propose(&config.profile.video, rates[1] + 0.1,
						       l->stereo, &mode, &error),
					 -EINVAL);
		}
	}
}

#define TIMINGS "1920 2048 2248 2576  1080 1083 1088 1120"

static void modelines_as_tools_write_them(void **state)
{
	static const char *const lines[] = {
		("# 1920x1080 59.96 Hz (CVT 2.07M9) hsync: 67.16 kHz; pclk: 173.00 MHz\n"
		 "Modeline \"1920x1080_60.00\"  173.00  " TIMINGS " -hsync +vsync\n"),
		"\tModeLine\t\"my mode\" 173.0 " TIMINGS " -HSync +Vsync # lobby\r\n",
		"Modeline \"1080\" 173 " TIMINGS " \"-hsync\" \"+vsync\"",
		"1920x1080_60.00 173 " TIMINGS,
		"173 " TIMINGS,
	};
	const struct video_mode expected = {
		173000, { 1920, 2048, 2248, 2576 }, { 1080, 1083, 1088, 1120 }, true
	};
	struct video_mode mode;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		if (modeline_parse(lines[i], &mode, &error) < 0)
			fail_msg("%s: %s", lines[i], error.text);
		assert_true(video_same_mode(&mode, &expected));
	}
	assert_int_equal(modeline_parse("173 " TIMINGS " Interlace", &mode, &error), 0);
	assert_false(mode.progressive);
}

static void bad_modelines_name_their_flaw(void **state)
{
	static const char *const cases[][2] = {
		{ "", "eight timings" },
		{ "Modeline \"open 173 " TIMINGS, "eight timings" },
		{ TIMINGS, "eight timings" },
		{ "173 " TIMINGS " 1", "eight timings" },
		{ "0 " TIMINGS, "MHz" },
		{ "173000000 " TIMINGS, "MHz" },
		{ "173 1920 1900 2248 2576 1080 1083 1088 1120", "rise" },
		{ "173 1920 2048 2248 2576 1080 1083 1088 1120.5", "whole" },
		{ "173 " TIMINGS " +", "no flag" },
	};
	struct video_mode mode;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(modeline_parse(cases[i][0], &mode, &error), -EINVAL);
		assert_contains(error.text, cases[i][1]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_boundary),
		cmocka_unit_test(proposals_are_legal_over_each_band),
		cmocka_unit_test(modelines_as_tools_write_them),
		cmocka_unit_test(bad_modelines_name_their_flaw),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
