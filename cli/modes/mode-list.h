/* The modes found in an input, each once, and the places where one could not be read. */
#pragma once

#include "lib/model/video.h"

#define MODE_LIST_MAX 1024
#define MODE_SOURCE_SIZE 64

struct mode_entry {
	char source[MODE_SOURCE_SIZE]; /* as "modetest, line 12" */
	char remark[256];              /* why it is unreadable; otherwise a note, or empty */
	bool readable;
	bool sync_unknown; /* the input gives only the totals */
	struct video_mode mode;
};

struct mode_list {
	struct mode_entry entries[MODE_LIST_MAX];
	size_t count, readable_count;
	bool overflowed;
	char source[MODE_SOURCE_SIZE]; /* for the entries that are added next */
};

/* A mode as an input gives it, not yet checked. */
struct raw_mode {
	double clock_khz;
	double horizontal[4], vertical[4]; /* active, sync start, sync end, total */
	bool interlaced, double_scanned, sync_unknown;
	double stated_hz; /* the frame rate that the input gives beside the timings, or 0 */
	bool end_missing; /* then a stated rate that is far off shows a cut */
	const char *note;
};

void raw_axis_from_porches(double axis[4], double active, double front, double sync, double back);

/* Turns the lines of one field into those of the frame, which has a half line more in each. */
void raw_axis_from_field(double axis[4]);

struct raw_mode raw_mode_from(const struct video_mode *mode);

/* Numbers that make no mode give an unreadable entry. A mode that is in the list is left out. */
void mode_list_add(struct mode_list *list, const struct raw_mode *raw);

void mode_list_add_unreadable(struct mode_list *list, const char *format, ...) PRINTF(2);
