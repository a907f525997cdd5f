/* What edid-decode prints. It changed its layout in 2020; "old" is the one before. */
#include <math.h>
#include <string.h>

#include "cli/modes/formats.h"
#include "cli/modes/standard-modes.h"

#define MAX_OLD_FLAGS 7

enum {
	WIDTH,
	HEIGHT,
	INTERLACED,
	RATE_HZ,
	ASPECT_X,
	ASPECT_Y,
	LINE_KHZ,
	CLOCK_MHZ,
	SUMMARY
};

/* A border lies on both sides of the picture, and is not part of the porches. */
static bool take_porches(struct reading *reading, const char *porches, const char *polarity,
			 const char *border, double active, double axis[4])
{
	double n[3];
	double width = 0;

	if (!reading_take(reading, porches, n))
		return false;
	reading_take(reading, polarity, NULL);
	reading_take(reading, border, &width);
	raw_axis_from_porches(axis, active, n[0] + width, n[1], n[2] + width);
	return true;
}

static void read_details(struct reading *reading, struct raw_mode *raw)
{
	const double columns = raw->horizontal[3];
	const double lines = raw->vertical[3];

	if (!take_porches(reading, " Hfront %d Hsync %d Hback %d", " Hpol %w", " Hborder %d",
			  raw->horizontal[0], raw->horizontal) ||
	    !take_porches(reading, " Vfront %d Vsync %d Vback %d", " Vpol %w", " Vborder %d",
			  raw->vertical[0] / (raw->interlaced ? 2 : 1), raw->vertical)) {
		reading_take(reading, " Hfront", NULL);
		reading_incomplete(reading, "the lines \"Hfront\" and \"Vfront\", with no number "
					    "below 0");
		return;
	}
	if (raw->interlaced) {
		raw_axis_from_field(raw->vertical);
		raw->vertical[3] -= reading_take(reading, " Both Fields", NULL);
	}
	if (raw->horizontal[3] != columns || raw->vertical[3] != lines)
		mode_list_add_unreadable(reading->list,
					 "the porches give totals of %gx%g, but the rates give "
					 "%gx%g; check that nothing is cut off",
					 raw->horizontal[3], raw->vertical[3], columns, lines);
	else
		mode_list_add(reading->list, raw);
}

/* The first line gives the totals through its rates. The porches follow only in the long form. */
void read_edid_timing(struct reading *reading)
{
	double n[SUMMARY];

	if (reading_take(reading, "Hfront", NULL)) {
		reading_incomplete(reading, "the line with the size and the clock");
		return;
	}
	if (!pattern_matches(reading->at, "%s"))
		reading->at += strcspn(reading->at, ":") + 1;
	if (!reading_take(reading, " %s %f Hz %d:%d %f kHz %f MHz%(", n) || n[RATE_HZ] == 0 ||
	    n[LINE_KHZ] == 0) {
		const char *next = reading->at + strcspn(reading->at, "\n");

		reading_take(reading, " %s", NULL);
		if (pattern_take(&next, " Hfront", NULL))
			reading->at = next;
		reading_incomplete(reading, "a valid rate or clock");
		return;
	}

	struct raw_mode raw = { .clock_khz = n[CLOCK_MHZ] * 1e3, .interlaced = n[INTERLACED] > 0 };

	raw_axis_from_porches(raw.horizontal, n[WIDTH], 0, 0, 0);
	raw_axis_from_porches(raw.vertical, n[HEIGHT], 0, 0, 0);
	raw.horizontal[3] = round(raw.clock_khz / n[LINE_KHZ]);
	raw.vertical[3] = round(n[LINE_KHZ] * 1e3 / n[RATE_HZ] * (raw.interlaced ? 2 : 1));
	if (pattern_matches(reading->at, " Hfront")) {
		read_details(reading, &raw);
	} else {
		raw.sync_unknown = !standard_mode_find_sync(&raw);
		mode_list_add(reading->list, &raw);
	}
}

static bool take_old_axis(struct reading *reading, const char *border, double axis[4])
{
	return reading_take(reading, " %d %d %d %d", axis) &&
	       (reading_take(reading, border, NULL) || reading_take(reading, " ( %d %d %d)", NULL));
}

void read_old_edid_timing(struct reading *reading)
{
	struct raw_mode raw = { .clock_khz = 0 };

	reading_take(reading, "Detailed mode%(: Clock", NULL);
	if (!reading_take(reading, " %f MHz,", &raw.clock_khz) ||
	    !reading_take(reading, " %d mm x %d mm", NULL) ||
	    !take_old_axis(reading, " hborder %d", raw.horizontal) ||
	    !take_old_axis(reading, " vborder %d", raw.vertical)) {
		reading_incomplete(reading, "its clock in MHz or its two lines of timings");
		return;
	}
	raw.clock_khz *= 1e3;

	/* The flags are on the next line. */
	const char *at = reading->at + strspn(reading->at, PATTERN_SPACE);

	for (unsigned i = 0; i < MAX_OLD_FLAGS && pattern_take(&at, i ? "~%w" : "%w", NULL); i++)
		raw.interlaced |= pattern_matches(at, "~interlaced");
	if (raw.interlaced)
		raw_axis_from_field(raw.vertical);
	mode_list_add(reading->list, &raw);
}

/* Some versions count HDMI VICs from 0, so the name decides between two numbers. */
void read_old_edid_vic(struct reading *reading)
{
	const bool hdmi = reading_take(reading, "HDMI ", NULL);
	const enum standard_key key = hdmi ? STANDARD_HDMI_VIC : STANDARD_VIC;
	double number = 0;
	double n[RATE_HZ + 1] = { 0 };

	reading_take(reading, "VIC %d", &number);

	const unsigned code = (unsigned)fmin(number, UINT16_MAX);
	const bool named = reading_take(reading, " %s@%f Hz", n);
	const struct mode_name name = { .width = n[WIDTH],
					.height = n[HEIGHT],
					.rate_hz = n[RATE_HZ],
					.interlaced = n[INTERLACED] > 0 };

	/* Some also drop the top bit of a VIC that they do not know. */
	if (!named)
		mode_list_add_unreadable(
			reading->list,
			"this edid-decode does not know the VIC; give the EDID itself");
	else if (standard_mode_has_name(key, code, &name))
		standard_mode_add(reading->list, key, code);
	else if (hdmi && standard_mode_has_name(key, code + 1, &name))
		standard_mode_add(reading->list, key, code + 1);
	else
		mode_list_add_unreadable(reading->list,
					 "the size and rate are not those of this VIC; "
					 "give the EDID itself");
}

void read_old_edid_heading(struct reading *reading)
{
	reading->in_edid_decode = true;
}

void read_old_edid_name(struct reading *reading)
{
	double n[RATE_HZ + 1];
	double rates[2] = { 0 };

	if (!reading->in_edid_decode || !reading_take(reading, "%s@%f Hz", n))
		return;

	const bool interlaced = reading_take(reading, " (interlaced)", NULL) || n[INTERLACED] > 0;

	reading_take(reading, " RB", NULL);
	reading_take(reading, " %d:%d", NULL);
	reading_take(reading, " HorFreq: %d Hz Clock: %f MHz", rates);
	standard_mode_add_named(reading->list, &(struct mode_name){ .width = n[WIDTH],
								    .height = n[HEIGHT],
								    .rate_hz = n[RATE_HZ],
								    .clock_khz = rates[1] * 1e3,
								    .interlaced = interlaced });
}
