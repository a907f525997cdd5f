/* Modelines, xrandr and Xorg's log. */
#include <string.h>

#include "cli/modes/formats.h"

#define MAX_LOG_PREFIX 200

static const char *const plain_flags[] = {
	" +hsync", " -hsync",    " +vsync", " -vsync",   " +csync",   " -csync",
	" csync",  " composite", " bcast",  " hskew %d", " *current", " +preferred",
};

/* What may follow a modeline on its line. Anything else could be a misspelt flag. */
static const char *const modeline_ends[] = {
	"$",
	" #",
	" (",
	" ;",
	" &",
	" |",
	" \"",
	" '",
	" </",
	" modeline",
	" xrandr",
	" sudo",
	" EndMode",
	" EndSection",
	" Option",
	" */",
	" panel-timing",
};

static bool take_any(const char **at, const char *const *patterns, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (pattern_take(at, patterns[i], NULL))
			return true;
	return false;
}

static bool take_flag(const char **at, struct raw_mode *raw)
{
	double scans = 0;

	if (pattern_take(at, " interlace", NULL))
		raw->interlaced = true;
	else if (pattern_take(at, " doublescan", NULL))
		raw->double_scanned = true;
	else if (pattern_take(at, " vscan %d", &scans))
		raw->double_scanned |= scans > 1;
	else
		return take_any(at, plain_flags, ARRAY_SIZE(plain_flags));
	return true;
}

/* xorg.conf may put each flag in quotes. */
static void take_flags(struct reading *reading, struct raw_mode *raw)
{
	for (const char *at = reading->at;; reading->at = at) {
		const bool quoted = pattern_take(&at, " \"", NULL);

		if (!take_flag(&at, raw))
			return;
		at += quoted && *at == '"';
	}
}

/* Xorg's log joins the rate to the name: "1920x1080"x60.0. */
static void take_name(struct reading *reading, struct raw_mode *raw)
{
	if (reading_take(reading, "mode = ", NULL))
		return; /* weston.ini gives no name */

	const bool required = reading_take(reading, "newmode_", NULL);

	if (!required)
		reading_take(reading, "modeline_", NULL);
	if (reading_take(reading, "%q", NULL))
		reading_take(reading, "x%f", &raw->stated_hz);
	else if (required || !pattern_matches(reading->at, "%f_"))
		reading_take(reading, "%w", NULL);
}

void read_modeline(struct reading *reading)
{
	struct raw_mode raw = { .clock_khz = 0 };
	double clock_mhz = 0;

	take_name(reading, &raw);
	if (!reading_take(reading, " %f", &clock_mhz) ||
	    !reading_take(reading, "_%d_%d_%d_%d", raw.horizontal) ||
	    !reading_take(reading, "_%d_%d_%d_%d", raw.vertical) ||
	    pattern_matches(reading->at, "~%f")) {
		mode_list_add_unreadable(reading->list,
					 "a modeline has a clock in MHz and eight timings, which "
					 "are whole numbers; check that nothing is cut off");
		return;
	}
	take_flags(reading, &raw);

	const char *next = reading->at;

	raw.clock_khz = clock_mhz * 1e3;
	raw.end_missing = !pattern_matches(next, " (");
	if (take_any(&next, modeline_ends, ARRAY_SIZE(modeline_ends))) {
		mode_list_add(reading->list, &raw);
		return;
	}
	next += *next == ' ';
	mode_list_add_unreadable(
		reading->list, "\"%.*s\" is no flag of a modeline; use flags such as +hsync -vsync",
		(int)MIN(strcspn(next, PATTERN_SPACE), 32), next);
}

void read_xrandr(struct reading *reading)
{
	struct raw_mode raw = { .clock_khz = 0 };
	double header[2] = { 0 };

	reading_take(reading, "%s ", NULL);

	const bool has_header = reading_take(reading, "(%x) %f MHz", header);

	take_flags(reading, &raw);

	const bool has_h =
		reading_take(reading, " h: width %d start %d end %d total %d", raw.horizontal);

	reading_take(reading, " skew %d", NULL);
	reading_take(reading, " clock %f KHz", NULL);

	const bool has_v =
		reading_take(reading, " v: height %d start %d end %d total %d", raw.vertical);

	reading_take(reading, " clock %f Hz", &raw.stated_hz);
	raw.clock_khz = header[1] * 1e3;
	if (!has_header)
		reading_incomplete(reading, "the line with the clock in MHz");
	else if (!has_h || !has_v)
		reading_incomplete(reading, has_h ? "the whole line \"v: height\""
						  : "the whole line \"h: width\"");
	else
		mode_list_add(reading->list, &raw);
}

void read_plain_xrandr(struct reading *reading)
{
	if (!reading->plain_xrandr_reported)
		mode_list_add_unreadable(reading->list,
					 "plain xrandr lists sizes and rates, but no timings; give "
					 "the output of \"xrandr --verbose\"");
	reading->plain_xrandr_reported = true;
}

/* Each line of the log starts with a time and the driver's name. */
static bool take_after_prefix(struct reading *reading, const char *pattern, double *numbers)
{
	const size_t limit = strnlen(reading->at, MAX_LOG_PREFIX);

	for (const char *at = reading->at; at < reading->at + limit; at++) {
		if (pattern_take(&at, pattern, numbers)) {
			reading->at = at;
			return true;
		}
	}
	return false;
}

void read_xorg_timing(struct reading *reading)
{
	struct raw_mode raw = {
		.note = "these lines round the clock to 0.1 MHz and do not show interlace; "
			"the log's \"Modeline\" lines are exact",
	};

	reading_take(reading, "clock: %f", &raw.clock_khz);
	raw.clock_khz *= 1e3;
	if (take_after_prefix(reading,
			      "h\\_active: %d h\\_sync: %d h\\_sync\\_end %d h\\_blank\\_end %d",
			      raw.horizontal) &&
	    take_after_prefix(reading,
			      "v\\_active: %d v\\_sync: %d v\\_sync\\_end %d v\\_blanking: %d",
			      raw.vertical))
		mode_list_add(reading->list, &raw);
	else
		reading_incomplete(reading, "the lines \"h_active\" and \"v_active\"");
}
