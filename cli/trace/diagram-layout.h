/* Lays a timeline out as a timing diagram: where each edge and each wait goes, in pixels. */
#pragma once

#include "cli/trace/timeline.h"

#define DIAGRAM_MAX_COLUMNS 40
#define DIAGRAM_MAX_MARKS 160
#define DIAGRAM_MAX_BARS 256

/* Edges within a millisecond share a column. */
struct column {
	int64_t at_us;
	int x;
	bool cut; /* the time before it is drawn shorter than it is */
};

/* An edge that is drawn. Of a fade, only the first and the last are drawn. */
struct mark {
	size_t edge;
	int x;
	bool ends_fade;
};

/* A measured wait. No two in a lane overlap, with their labels. */
struct bar {
	const struct timeline_rule *rule;
	bool broken;
	int from_x, to_x;
	unsigned from_row, to_row;
	unsigned lane;
	int label_x, label_width;
	char label[128];
};

struct diagram {
	struct column columns[DIAGRAM_MAX_COLUMNS];
	struct mark marks[DIAGRAM_MAX_MARKS]; /* the latest that fit */
	struct bar bars[DIAGRAM_MAX_BARS];
	unsigned column_count, mark_count, bar_count, lane_count;
	unsigned bars_left_out;
	int left, right; /* of the waveforms */
};

/* The diagram must be zero. */
void diagram_lay_out(struct diagram *diagram, const struct timeline *timeline);
