/* The instrument's settings, which a CSV gives above its samples or beside them. */
#pragma once

#include "cli/capture/csv-head.h"

/* What is not given is 0 or NULL. The texts belong to the head. */
struct csv_settings {
	double interval_ns; /* from one row to the next */
	double rate_hz;
	double time_unit_ns;
	bool sigrok;
	bool truncated_times;     /* libsigrok 0.5 adds up a period that it cut to a whole number */
	const char *channel_list; /* sigrok's: "D0, D1" */
	const char *sources[CSV_MAX_COLUMNS]; /* a channel's name, at the column where it stands */
	bool is_setting[CSV_MAX_COLUMNS];     /* a setting of the time base starts in this column */
};

void csv_settings_read(const struct csv_head *head, struct csv_settings *settings);
