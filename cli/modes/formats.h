/* The readers of the text formats. mode-text.c has their table. */
#pragma once

#include "cli/modes/mode-list.h"
#include "cli/modes/pattern.h"

struct reading {
	struct mode_list *list;
	const char *text;
	const char *at; /* where the format's pattern matched; its reader moves it past the mode */
	const char *format;
	const char *counted; /* line_breaks is the count before this place */
	size_t line_breaks;
	bool in_modetest, in_edid_decode; /* a heading has shown whose lines follow */
	bool device_tree_read, plain_xrandr_reported;
};

/* Names the format and the line of `place` as the source of the entries that follow. */
void reading_mark(struct reading *reading, const char *place);

bool reading_take(struct reading *reading, const char *pattern, double *numbers);

/* Reports that the mode lacks `what`. */
void reading_incomplete(struct reading *reading, const char *what);

typedef void format_reader(struct reading *reading);

/* x11.c */
format_reader read_modeline, read_xrandr, read_plain_xrandr, read_xorg_timing;
/* kernel.c */
format_reader read_modetest_heading, read_modetest, read_short_modetest, read_kernel_log,
	read_fbset;
/* edid-decode.c */
format_reader read_edid_timing, read_old_edid_timing, read_old_edid_vic, read_old_edid_heading,
	read_old_edid_name;
/* raspberry-pi.c */
format_reader read_pi_timings, read_pi_cvt;
/* A file each */
format_reader read_device_tree, read_edid_hex;
