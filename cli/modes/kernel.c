/* The kernel's modes, as modetest, the kernel's log and fbset print them. */
#include <math.h>
#include <string.h>

#include "cli/modes/formats.h"

/* DRM_MODE_FLAG_INTERLACE and DRM_MODE_FLAG_DBLSCAN */
#define FLAG_INTERLACE 0x10U
#define FLAG_DOUBLE_SCAN 0x20U

void read_modetest_heading(struct reading *reading)
{
	reading->in_modetest = true;
}

/* Returns false if the list does not end. */
static bool take_modetest_flags(struct reading *reading, struct raw_mode *raw)
{
	while (!reading_take(reading, " ;", NULL)) {
		reading->at += strspn(reading->at, PATTERN_SPACE ",");
		raw->interlaced |= pattern_matches(reading->at, "interlace");
		raw->double_scanned |= pattern_matches(reading->at, "dblscan");

		const size_t length = strspn(reading->at, "abcdefghijklmnopqrstuvwxyz2");

		if (length == 0)
			return false;
		reading->at += length;
	}
	return true;
}

/* Later versions added the flags, then the clock in kHz, then the index. */
void read_modetest(struct reading *reading)
{
	struct raw_mode raw = { .clock_khz = 0 };
	const bool has_index = reading_take(reading, "#%d_", NULL);
	double size[3] = { 0 };

	/* The mode of a CRTC may have no name. */
	if (!pattern_matches(reading->at, "%f %p %d %d %d %d %d %d %d %p flags:")) {
		reading_take(reading, "%s", size);
		reading_take(reading, "%w", NULL);
	}
	raw.interlaced = size[2] > 0;
	if (!reading_take(reading, " %f", &raw.stated_hz) ||
	    !reading_take(reading, " %d %d %d %d", raw.horizontal) ||
	    !reading_take(reading, " %d %d %d %d", raw.vertical)) {
		reading_incomplete(reading, "some of its eight timings");
		return;
	}

	const bool has_clock = reading_take(reading, "~%d", &raw.clock_khz) ||
			       reading_take(reading, " %p", &raw.clock_khz);

	raw.end_missing = !reading_take(reading, " flags:", NULL);
	if (!raw.end_missing && !take_modetest_flags(reading, &raw)) {
		reading_incomplete(reading, "the end of its flags");
		return;
	}
	if (!has_clock && has_index) {
		reading_incomplete(reading, "its clock");
		return;
	}
	if (!has_clock) {
		raw.clock_khz = raw.stated_hz * raw.horizontal[3] * raw.vertical[3] / 1e3 *
				(raw.double_scanned ? 2 : 1) / (raw.interlaced ? 2 : 1);
		raw.note = "this modetest prints no clock, so it is computed from the rounded rate";
	}
	mode_list_add(reading->list, &raw);
}

/* Without clock and flags, only the heading tells such a line from a modeline. */
void read_short_modetest(struct reading *reading)
{
	if (reading->in_modetest)
		read_modetest(reading);
}

void read_kernel_log(struct reading *reading)
{
	struct raw_mode raw = { .clock_khz = 0 };
	double type_and_flags[2];

	reading_take(reading, "modeline_", NULL);
	reading_take(reading, "%d:", NULL);
	reading_take(reading, "%q", NULL);
	reading_take(reading, ":", NULL);
	if (!reading_take(reading, " %d", &raw.stated_hz) ||
	    !reading_take(reading, " %d", &raw.clock_khz) ||
	    !reading_take(reading, " %d %d %d %d", raw.horizontal) ||
	    !reading_take(reading, " %d %d %d %d", raw.vertical) ||
	    !reading_take(reading, " %x %x", type_and_flags)) {
		reading_incomplete(reading, "some of its timings, or its flags");
		return;
	}

	const unsigned flags = (unsigned)fmod(type_and_flags[1], 256);

	raw.interlaced = flags & FLAG_INTERLACE;
	raw.double_scanned = flags & FLAG_DOUBLE_SCAN;
	mode_list_add(reading->list, &raw);
}

enum {
	PERIOD_PS,
	LEFT,
	RIGHT,
	UPPER,
	LOWER,
	HSYNC,
	VSYNC,
	FBSET_TIMINGS
};

/* Takes the lines after the geometry. Returns false unless they end with "endmode". */
static bool take_fbset_lines(struct reading *reading, double timings[FBSET_TIMINGS],
			     struct raw_mode *raw)
{
	while (!reading_take(reading, " endmode", NULL)) {
		if (reading_take(reading, " laced true", NULL))
			raw->interlaced = true;
		else if (reading_take(reading, " double true", NULL))
			raw->double_scanned = true;
		else if (reading_take(reading, " #", NULL))
			reading->at += strcspn(reading->at, "\n");
		else if (pattern_matches(reading->at, " timings %d %d %d %d %d %d %d"))
			reading_take(reading, " timings %d %d %d %d %d %d %d", timings);
		else if (pattern_matches(reading->at, " geometry") ||
			 !reading_take(reading, " %w", NULL))
			return false;
	}
	return true;
}

void read_fbset(struct reading *reading)
{
	struct raw_mode raw = { .clock_khz = 0 };
	double size[2];
	double t[FBSET_TIMINGS] = { [PERIOD_PS] = -1 };

	if (!reading_take(reading, "geometry %d %d", size)) {
		reading_take(reading, "timings %d %d %d %d %d %d %d", NULL);
		reading_incomplete(reading, "the line \"geometry\"");
	} else if (!take_fbset_lines(reading, t, &raw)) {
		reading_incomplete(reading, "the line \"endmode\"");
	} else if (t[PERIOD_PS] < 0) {
		reading_incomplete(reading, "the line \"timings\", with seven numbers");
	} else if (t[PERIOD_PS] == 0) {
		mode_list_add_unreadable(
			reading->list, "this framebuffer reports no clock, as is usual with a DRM "
				       "driver; give the output of \"modetest -c\"");
	} else {
		raw.clock_khz = 1e9 / t[PERIOD_PS];
		raw_axis_from_porches(raw.horizontal, size[0], t[RIGHT], t[HSYNC], t[LEFT]);
		raw_axis_from_porches(raw.vertical, size[1], t[LOWER], t[VSYNC], t[UPPER]);
		mode_list_add(reading->list, &raw);
	}
}
