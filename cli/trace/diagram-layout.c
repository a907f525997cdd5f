#include "cli/trace/diagram-layout.h"

#include <math.h>

#include "cli/svg.h"
#include "lib/base/text.h"

#define COLUMN_US MILLISECOND
#define FADE_STEP_US (250 * MILLISECOND) /* duty changes further apart are steps */
#define US_PER_PIXEL (6 * MILLISECOND)
#define MIN_GAP 24
#define MAX_GAP 120
#define MARGIN 36
#define MIN_WIDTH 640
#define BAR_SPACING 10

/* The duty change that is this one's neighbour in a fade, looking back (-1) or ahead; or NULL. */
static const struct edge *fade_neighbour(const struct timeline *timeline, size_t index, int way)
{
	const struct edge *edge = &timeline->edges[index];
	const struct edge *end = &timeline->edges[way < 0 ? 0 : timeline->edge_count - 1];

	for (const struct edge *other = edge; edge->kind == EDGE_DUTY && other != end;) {
		other += way;
		if ((other->at_us - edge->at_us) * way > FADE_STEP_US)
			break;
		if (other->row == edge->row)
			return other->kind == EDGE_DUTY ? other : NULL;
	}
	return NULL;
}

static bool is_drawn(const struct timeline *timeline, size_t index)
{
	const double value = timeline->edges[index].value;
	const struct edge *before = fade_neighbour(timeline, index, -1);
	const struct edge *after = fade_neighbour(timeline, index, 1);

	return !before || !after || (value > before->value) != (after->value > value);
}

static bool starts_column(const struct timeline *timeline, size_t earlier, size_t later)
{
	return timeline->edges[later].at_us - timeline->edges[earlier].at_us >= COLUMN_US;
}

static size_t find_first_edge(const struct timeline *timeline)
{
	size_t first = timeline->edge_count;
	unsigned columns = 0;

	for (size_t i = timeline->edge_count, marks = 0; i-- > 0 && marks < DIAGRAM_MAX_MARKS;) {
		if (!is_drawn(timeline, i))
			continue;
		columns += marks++ == 0 || starts_column(timeline, i, first);
		if (columns > DIAGRAM_MAX_COLUMNS)
			break;
		first = i;
	}
	return first;
}

static void add_column(struct diagram *diagram, int64_t at_us)
{
	struct column *column = &diagram->columns[diagram->column_count++];
	const bool first = diagram->column_count == 1;
	const int64_t gap = first ? 0 : (at_us - column[-1].at_us) / US_PER_PIXEL;

	column->at_us = at_us;
	column->cut = gap > MAX_GAP;
	column->x = first ? diagram->left + MARGIN
			  : column[-1].x + (int)MIN(MAX(gap, MIN_GAP), MAX_GAP);
	diagram->right = MAX(diagram->right, column->x + MARGIN);
}

static void add_marks(struct diagram *diagram, const struct timeline *timeline)
{
	for (size_t i = find_first_edge(timeline); i < timeline->edge_count; i++) {
		struct mark *mark = &diagram->marks[diagram->mark_count];

		if (!is_drawn(timeline, i))
			continue;
		if (diagram->mark_count++ == 0 || starts_column(timeline, mark[-1].edge, i))
			add_column(diagram, timeline->edges[i].at_us);
		*mark = (struct mark){ .edge = i,
				       .x = diagram->columns[diagram->column_count - 1].x,
				       .ends_fade = fade_neighbour(timeline, i, -1) };
	}
}

static void label_bar(struct bar *bar, const struct wait *wait, int64_t rise_us)
{
	static const char *const verdicts[] = {
		[VERDICT_MET] = "",
		[VERDICT_SHORT] = " too short",
		[VERDICT_LATE] = " late",
		[VERDICT_TIMED_OUT] = " timed out",
	};
	const double min_ms = (double)wait->min_us / MILLISECOND;

	text_append(bar->label, sizeof(bar->label), "%.24s ", bar->rule->label);
	if (rise_us)
		text_append(bar->label, sizeof(bar->label), "rise %g + ",
			    (double)rise_us / MILLISECOND);
	text_append(bar->label, sizeof(bar->label), "%.1f ",
		    (double)wait->measured_us / MILLISECOND);
	if (wait->max_us == NEVER)
		text_append(bar->label, sizeof(bar->label), "(\u2265%g)", min_ms);
	else
		text_append(bar->label, sizeof(bar->label), "(%g..%g)", min_ms,
			    (double)wait->max_us / MILLISECOND);
	text_append(bar->label, sizeof(bar->label), "%s", verdicts[wait->verdict]);
	if (wait->verdict == VERDICT_LATE)
		text_append(bar->label, sizeof(bar->label), "%s", timeline_rule_remark(bar->rule));
	bar->label_width = svg_text_width(bar->label);
}

static int bar_left(const struct bar *bar)
{
	return MIN(bar->from_x, bar->label_x);
}

static int bar_right(const struct bar *bar)
{
	return MAX(bar->to_x, bar->label_x + bar->label_width);
}

static bool collides(const struct diagram *diagram, const struct bar *bar)
{
	for (const struct bar *other = diagram->bars; other < bar; other++)
		if (other->lane == bar->lane && bar_left(bar) < bar_right(other) + BAR_SPACING &&
		    bar_left(other) < bar_right(bar) + BAR_SPACING)
			return true;
	return false;
}

static void place_bar(struct diagram *diagram, struct bar *bar)
{
	bar->label_x = MAX((bar->from_x + bar->to_x - bar->label_width) / 2, diagram->left);
	while (collides(diagram, bar))
		bar->lane++;
	diagram->lane_count = MAX(diagram->lane_count, bar->lane + 1);
	diagram->right = MAX(diagram->right, bar_right(bar));
}

/* Of the waits from one start, only the first is drawn, since it is the shortest. */
static void add_bar(struct diagram *diagram, const struct timeline *timeline, const struct mark *to,
		    unsigned rule)
{
	const struct mark *from = to;
	struct wait wait;

	if (!timeline_measure(timeline, to->edge, rule, &wait) || !wait.first)
		return;
	while (from > diagram->marks && from->edge > wait.from)
		from--;
	if (from->edge != wait.from)
		return;
	if (diagram->bar_count == DIAGRAM_MAX_BARS) {
		diagram->bars_left_out++;
		return;
	}

	struct bar *bar = &diagram->bars[diagram->bar_count++];
	*bar = (struct bar){
		.rule = &timeline->rules[rule],
		.broken = wait.verdict != VERDICT_MET,
		.from_x = from->x,
		.to_x = to->x,
		.from_row = timeline->edges[from->edge].row,
		.to_row = timeline->edges[to->edge].row,
	};
	label_bar(bar, &wait, timeline->edges[wait.from].rise_us);
	place_bar(diagram, bar);
}

void diagram_lay_out(struct diagram *diagram, const struct timeline *timeline)
{
	for (unsigned row = 0; row < timeline->row_count; row++)
		diagram->left = MAX(diagram->left, svg_text_width(timeline->rows[row]));
	diagram->left = MAX(diagram->left, svg_text_width("wait, ms")) + MARGIN;
	diagram->right = MIN_WIDTH;
	add_marks(diagram, timeline);
	for (const struct mark *mark = diagram->marks; mark < diagram->marks + diagram->mark_count;
	     mark++)
		FOR_EACH_BIT(rule, timeline->edges[mark->edge].ends)
			add_bar(diagram, timeline, mark, rule);
}
