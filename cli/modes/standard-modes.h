/* The modes that an EDID names by a number, or by a size and a rate. */
#pragma once

#include "cli/modes/mode-list.h"

/* The established timings I and II. Those of III are counted after them. */
enum {
	ESTABLISHED_COUNT = 17,
	ESTABLISHED_III_COUNT = 44
};

enum standard_key {
	STANDARD_VIC,
	STANDARD_HDMI_VIC,
	STANDARD_CODE,        /* the two bytes of a standard timing */
	STANDARD_ESTABLISHED, /* the place of the bit, from 0 */
};

struct mode_name {
	double width, height, rate_hz;
	double clock_khz; /* 0 if it is not known */
	bool interlaced;
};

/* Both add an unreadable entry if no standard gives the timings. */
void standard_mode_add(struct mode_list *list, enum standard_key key, unsigned number);
void standard_mode_add_named(struct mode_list *list, const struct mode_name *name);

bool standard_mode_has_name(enum standard_key key, unsigned number, const struct mode_name *name);

/* Fills in the sync of the standard mode with this size, these totals and this clock. */
bool standard_mode_find_sync(struct raw_mode *raw);
