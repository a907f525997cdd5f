/* panelctl trace --svg. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/output.h"
#include "cli/svg.h"
#include "cli/trace/diagram-layout.h"
#include "cli/trace/formats.h"
#include "lib/base/text.h"

#define PAD 16
#define HEAD_HEIGHT 74
#define ROW_HEIGHT 26
#define WAVE_HEIGHT 16
#define LANE_HEIGHT 32

enum style {
	STYLE_DATASHEET,
	STYLE_ASSUMED,
	STYLE_BROKEN
};

static const struct {
	const char *name, *colour;
} styles[] = {
	[STYLE_DATASHEET] = { "datasheet", "#0550ae" },
	[STYLE_ASSUMED] = { "assumed", "#8a5a00" },
	[STYLE_BROKEN] = { "broken", SVG_BROKEN },
};

static void draw_arrow(int from_x, int to_x, int y, const char *colour, bool dashed)
{
	svg_line(from_x, y, to_x, y, colour, dashed);
	svg_line(from_x, y - 4, from_x, y + 4, colour, false);
	if (to_x > from_x)
		output_line("<path d='M%d %dl-7 -3v6z' fill='%s'/>", to_x, y, colour);
}

/* The y of the row's low level. */
static int row_y(unsigned row)
{
	return HEAD_HEIGHT + (int)row * ROW_HEIGHT + WAVE_HEIGHT;
}

static int lane_y(const struct timeline *timeline, unsigned lane)
{
	return row_y(timeline->row_count) + 12 + (int)lane * LANE_HEIGHT;
}

static int level_height(const struct edge *edge)
{
	return edge->kind == EDGE_OFF || edge->transfer ? 0 : WAVE_HEIGHT;
}

static int height_before(const struct timeline *timeline, size_t index, unsigned row)
{
	while (index-- > 0)
		if (timeline->edges[index].row == row)
			return level_height(&timeline->edges[index]);
	return timeline_was_high(timeline_first_edge(timeline, row)) ? WAVE_HEIGHT : 0;
}

/* The row's next mark, or NULL. */
static const struct mark *next_mark(const struct diagram *diagram, const struct timeline *timeline,
				    const struct mark *mark, unsigned row)
{
	for (; mark < diagram->marks + diagram->mark_count; mark++)
		if (timeline->edges[mark->edge].row == row)
			return mark;
	return NULL;
}

static void draw_wave(const struct diagram *diagram, const struct timeline *timeline, unsigned row)
{
	const int y = row_y(row);

	output_line("<path stroke='" SVG_WAVE "' stroke-width='1.5' fill='none' d='M%d %d",
		    diagram->left, y - height_before(timeline, diagram->marks[0].edge, row));
	for (const struct mark *mark = diagram->marks;
	     (mark = next_mark(diagram, timeline, mark, row)); mark++) {
		const struct edge *edge = &timeline->edges[mark->edge];

		/* A transfer or a duty change is a stroke across the row. */
		if (edge->transfer || edge->kind == EDGE_DUTY)
			output_line("H%dV%dV%d", mark->x, y - WAVE_HEIGHT + level_height(edge),
				    y - level_height(edge));
		else
			output_line("H%dV%d", mark->x, y - level_height(edge));
	}
	output_line("H%d'/>", diagram->right);
}

/* A band for each duty, as high as the duty is, and sloping for a fade. */
static void draw_duty(const struct edge *edge, const struct edge *fades_to, int x, int end_x)
{
	const int y = row_y(edge->row);
	const double end_value = fades_to ? fades_to->value : edge->value;
	char label[SVG_TEXT_SIZE] = "";

	if (!edge->analog)
		output_line("<path d='M%d %dv%.1fL%d %.1fV%dz' fill='" SVG_WAVE "' opacity='.22'/>",
			    x, y, -WAVE_HEIGHT * edge->value, end_x, y - WAVE_HEIGHT * end_value,
			    y);
	if (edge->analog)
		text_append(label, sizeof(label), "%.2f V", edge->value);
	else
		text_append(label, sizeof(label), "%.3g%%", 100 * edge->value);
	if (fades_to)
		text_copy(label, sizeof(label), "fade");
	if (svg_text_width(label) + 6 <= end_x - x)
		svg_text(x + 4, y - 3, SVG_FOREGROUND, label);
}

static void draw_duties(const struct diagram *diagram, const struct timeline *timeline,
			unsigned row)
{
	const struct mark *mark = next_mark(diagram, timeline, diagram->marks, row);

	for (const struct mark *next; mark; mark = next) {
		const struct edge *edge = &timeline->edges[mark->edge];

		next = next_mark(diagram, timeline, mark + 1, row);
		if (edge->dims && edge->kind != EDGE_OFF)
			draw_duty(edge,
				  next && next->ends_fade ? &timeline->edges[next->edge] : NULL,
				  mark->x, next ? next->x : diagram->right);
	}
}

static void draw_rows(const struct diagram *diagram, const struct timeline *timeline)
{
	for (unsigned row = 0; row < timeline->row_count; row++) {
		svg_text(PAD, row_y(row) - 3, SVG_FOREGROUND, timeline->rows[row]);
		if (timeline_first_edge(timeline, row)) {
			draw_wave(diagram, timeline, row);
			draw_duties(diagram, timeline, row);
		} else {
			svg_text(diagram->left, row_y(row) - 3, SVG_FAINT, "no edge");
		}
	}
}

static void draw_axis(const struct diagram *diagram, const struct timeline *timeline)
{
	const int y = HEAD_HEIGHT - 14;
	int free_x = 0;

	svg_text(PAD, y - 8, SVG_FAINT, "time, s");
	svg_line(diagram->left, y, diagram->right, y, SVG_FAINT, false);
	for (unsigned i = 0; i < diagram->column_count; i++) {
		const struct column *column = &diagram->columns[i];
		char label[SVG_TEXT_SIZE] = "";

		text_append(label, sizeof(label), "%.2f",
			    (double)(column->at_us - timeline->edges[0].at_us) / SECOND);

		const int half = svg_text_width(label) / 2;
		svg_line(column->x, y, column->x, row_y(timeline->row_count - 1), SVG_GRID, false);
		if (column->x - half >= free_x) {
			svg_line(column->x, y - 4, column->x, y, SVG_FAINT, false);
			svg_text(column->x - half, y - 8, SVG_FAINT, label);
			free_x = column->x + half + 8;
		}
		if (column->cut)
			output_line("<path d='M%d %dl4 -10m4 0l-4 10' stroke='" SVG_FAINT "'/>",
				    (column[-1].x + column->x) / 2 - 4, y + 5);
	}
}

static void draw_guides(const struct diagram *diagram, const struct timeline *timeline)
{
	for (const struct bar *bar = diagram->bars; bar < diagram->bars + diagram->bar_count;
	     bar++) {
		const int y = lane_y(timeline, bar->lane);

		svg_line(bar->from_x, row_y(bar->from_row), bar->from_x, y, SVG_GRID, false);
		svg_line(bar->to_x, row_y(bar->to_row), bar->to_x, y, SVG_GRID, false);
	}
}

static void draw_bar(const struct bar *bar, int y)
{
	const enum style source = bar->rule->assumed ? STYLE_ASSUMED : STYLE_DATASHEET;
	const char *colour = styles[bar->broken ? STYLE_BROKEN : source].colour;

	output_line("<rect x='%d' y='%d' width='%d' height='15' fill='" SVG_BACKGROUND "'/>",
		    bar->label_x - 1, y - 19, bar->label_width + 2);
	svg_text(bar->label_x, y - 7, colour, bar->label);
	draw_arrow(bar->from_x, bar->to_x, y, colour, bar->rule->assumed);
}

static void draw_legend(int y)
{
	int x = PAD;

	for (enum style style = 0; style < ARRAY_SIZE(styles); style++) {
		draw_arrow(x, x + 28, y - 4, styles[style].colour, style == STYLE_ASSUMED);
		svg_text(x + 34, y, styles[style].colour, styles[style].name);
		x += 54 + svg_text_width(styles[style].name);
	}
	svg_text(x, y, SVG_FAINT, "rule measured (limit); // shortened");
}

static void describe_title(const struct diagram *diagram, const struct timeline *timeline,
			   const json_t *info, char title[SVG_TEXT_SIZE])
{
	const char *name = value_text(info, "name");

	text_copy(title, SVG_TEXT_SIZE, value_text(info, "model"));
	if (name[0] && strcmp(name, title) != 0)
		text_append(title, SVG_TEXT_SIZE, ", %s", name);
	if (json_is_true(json_object_get(info, "simulated")))
		text_append(title, SVG_TEXT_SIZE, " (simulated)");
	if (timeline->edge_count == 0)
		text_append(title, SVG_TEXT_SIZE, ": no edges yet");
	else if (diagram->marks[0].edge > 0)
		text_append(title, SVG_TEXT_SIZE, ": the last %zu of %zu edges",
			    timeline->edge_count - diagram->marks[0].edge, timeline->edge_count);
	if (diagram->bars_left_out)
		text_append(title, SVG_TEXT_SIZE, "; %u waits left out", diagram->bars_left_out);
}

static void draw(const struct diagram *diagram, const struct timeline *timeline, const char *title)
{
	const int width = MAX(diagram->right, PAD + svg_text_width(title)) + PAD;
	const int height = lane_y(timeline, diagram->lane_count) + PAD;

	svg_begin(width, height);
	svg_text(PAD, 26, SVG_FOREGROUND, title);
	draw_axis(diagram, timeline);
	draw_guides(diagram, timeline);
	draw_rows(diagram, timeline);
	if (diagram->bar_count)
		svg_text(PAD, lane_y(timeline, 0) - 7, SVG_FAINT, "wait, ms");
	for (unsigned i = 0; i < diagram->bar_count; i++)
		draw_bar(&diagram->bars[i], lane_y(timeline, diagram->bars[i].lane));
	draw_legend(height - PAD);
	svg_end();
}

int trace_write_svg(const struct timeline *timeline, const json_t *info, struct error *error)
{
	struct diagram *diagram = calloc(1, sizeof(*diagram));
	char title[SVG_TEXT_SIZE];

	if (!diagram)
		return error_set(error, -ENOMEM, "out of memory");
	diagram_lay_out(diagram, timeline);
	describe_title(diagram, timeline, info, title);
	draw(diagram, timeline, title);
	free(diagram);
	return 0;
}
