#include "cli/modes/standard-modes.h"

#include <math.h>
#include <string.h>

#include "cli/modes/standard-table.h"

/* Covers the variants at 1000/1001 of the rate, and a rounded clock. */
#define CLOCK_TOLERANCE 0.002

static bool has_number(const struct standard_mode *row, enum standard_key key, unsigned number)
{
	static const uint8_t hdmi_vics[] = { 0, 95, 94, 93, 98 };

	if (key == STANDARD_ESTABLISHED)
		return row->established == number + 1;
	if (key == STANDARD_HDMI_VIC)
		number = number < ARRAY_SIZE(hdmi_vics) ? hdmi_vics[number] : 0;
	return number > 0 && number == (key == STANDARD_CODE ? row->code : row->vic);
}

static void add_row(struct mode_list *list, const struct standard_mode *row)
{
	const struct raw_mode raw = raw_mode_from(&row->mode);

	mode_list_add(list, &raw);
}

static void report_name(struct mode_list *list, const struct mode_name *name)
{
	mode_list_add_unreadable(list,
				 "%gx%g at %g Hz is named without timings, so the driver chooses "
				 "them; give the output of \"modetest -c\" or \"xrandr --verbose\"",
				 name->width, name->height, name->rate_hz);
}

static void report_code(struct mode_list *list, unsigned code)
{
	static const double shapes[] = { 10.0 / 16, 3.0 / 4, 4.0 / 5, 9.0 / 16 };
	const double width = ((code >> 8) + 31) * 8;

	report_name(list, &(struct mode_name){ .width = width,
					       .height = floor(width * shapes[code >> 6 & 3]),
					       .rate_hz = (code & 0x3f) + 60 });
}

static const struct standard_mode *find_number(enum standard_key key, unsigned number)
{
	for (size_t i = 0; i < standard_table_count; i++)
		if (has_number(&standard_table[i], key, number))
			return &standard_table[i];
	return NULL;
}

void standard_mode_add(struct mode_list *list, enum standard_key key, unsigned number)
{
	const struct standard_mode *row = find_number(key, number);

	if (row)
		add_row(list, row);
	else if (key == STANDARD_CODE)
		report_code(list, number);
	else
		mode_list_add_unreadable(
			list, "%sVIC %u is not known; give the output of \"modetest -c\"",
			key == STANDARD_HDMI_VIC ? "HDMI " : "", number);
}

static bool has_clock(const struct video_mode *mode, double clock_khz)
{
	return fabs(clock_khz / mode->clock_khz - 1) < CLOCK_TOLERANCE;
}

static bool has_name(const struct video_mode *mode, const struct mode_name *name)
{
	return mode->horizontal.active == name->width && mode->vertical.active == name->height &&
	       mode->progressive != name->interlaced &&
	       fabs(video_frame_rate(mode) * (name->interlaced ? 2 : 1) - name->rate_hz) < 0.99;
}

bool standard_mode_has_name(enum standard_key key, unsigned number, const struct mode_name *name)
{
	const struct standard_mode *row = find_number(key, number);

	return row && has_name(&row->mode, name);
}

/* Without a clock, the name stands for a standard timing, or an established timing I or II. */
void standard_mode_add_named(struct mode_list *list, const struct mode_name *name)
{
	for (size_t i = 0; i < standard_table_count; i++) {
		const struct standard_mode *row = &standard_table[i];
		const bool plain =
			row->code || (row->established && row->established <= ESTABLISHED_COUNT);

		if (has_name(&row->mode, name) &&
		    (name->clock_khz > 0 ? has_clock(&row->mode, name->clock_khz) : plain)) {
			add_row(list, row);
			return;
		}
	}
	report_name(list, name);
}

bool standard_mode_find_sync(struct raw_mode *raw)
{
	for (size_t i = 0; i < standard_table_count; i++) {
		const struct raw_mode row = raw_mode_from(&standard_table[i].mode);

		if (row.horizontal[0] == raw->horizontal[0] &&
		    row.vertical[0] == raw->vertical[0] &&
		    row.horizontal[3] == raw->horizontal[3] &&
		    row.vertical[3] == raw->vertical[3] && row.interlaced == raw->interlaced &&
		    has_clock(&standard_table[i].mode, raw->clock_khz)) {
			memcpy(raw->horizontal, row.horizontal, sizeof(row.horizontal));
			memcpy(raw->vertical, row.vertical, sizeof(row.vertical));
			return true;
		}
	}
	return false;
}
