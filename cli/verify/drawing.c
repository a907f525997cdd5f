#include "cli/verify/drawing.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "cli/svg.h"
#include "cli/verify/report-table.h"
#include "cli/verify/report.h"
#include "lib/base/text.h"

#define PAD 16
#define AXIS_Y 60
#define ROW_HEIGHT 48
#define WAVE_HEIGHT 32
#define LANE_HEIGHT 32
#define MOST_TICKS 10
#define LABEL_SAMPLE "threshold 00.00 V"

struct frame {
	const struct verification *verification;
	int left;   /* of the waveforms */
	int bottom; /* of the last one */
};

static int x_of(const struct frame *frame, double at_s)
{
	return frame->left +
	       (int)envelope_column((int64_t)(at_s * 1e9), frame->verification->capture.end_ns);
}

/* The ticks are 1, 2 or 5 times a power of ten apart. */
static void draw_axis(const struct frame *frame)
{
	const double end_s = fmax((double)frame->verification->capture.end_ns, 1) / 1e9;
	const double power = pow(10, floor(log10(end_s / MOST_TICKS)));
	const double least = end_s / MOST_TICKS / power;
	const double step_s = power * (least <= 2 ? 2 : least <= 5 ? 5 : 10);

	svg_text(PAD, AXIS_Y - 8, SVG_FAINT, "time, s");
	for (int tick = 0; tick * step_s <= end_s; tick++) {
		const int x = x_of(frame, tick * step_s);
		char label[SVG_TEXT_SIZE] = "";

		text_append(label, sizeof(label), "%g", tick * step_s);
		svg_line(x, AXIS_Y - 4, x, frame->bottom, SVG_GRID, false);
		svg_text(x - svg_text_width(label) / 2, AXIS_Y - 8, SVG_FAINT, label);
	}
}

/* A value beyond the levels is drawn a little beyond them at most. */
static int height_of(const struct levels *levels, double value)
{
	const double low = levels->moves ? levels->low : MIN(levels->low, 0);
	const double high = levels->moves ? levels->high : MAX(levels->high, 2 * levels->threshold);
	const double part = levels->analog ? (value - low) / (high - low) : value;

	return (int)lround(WAVE_HEIGHT * fmin(fmax(part, -0.2), 1.2));
}

/* Columns that look alike are one rectangle. */
static void draw_wave(const struct frame *frame, const struct probe *probe, int y)
{
	const struct envelope_column *columns = probe->envelope.columns;

	output_line("<path fill='" SVG_WAVE "' d='M0 0");
	for (int first = 0, end = 0; first < ENVELOPE_COLUMNS; first = end) {
		const int top = height_of(&probe->levels, (double)columns[first].max);
		const int low = height_of(&probe->levels, (double)columns[first].min);

		while (end < ENVELOPE_COLUMNS && columns[end].known == columns[first].known &&
		       height_of(&probe->levels, (double)columns[end].max) == top &&
		       height_of(&probe->levels, (double)columns[end].min) == low)
			end++;
		if (columns[first].known)
			output_line("M%d %dh%dv%dh-%dz", frame->left + first, y - top - 1,
				    end - first, top - low + 2, end - first);
	}
	output_line("'/>");
}

static void draw_row(const struct frame *frame, unsigned signal, int y)
{
	const struct probe *probe = &frame->verification->probes[signal];
	char label[SVG_TEXT_SIZE] = "";

	svg_text(PAD, y - 18, SVG_FOREGROUND,
		 frame->verification->config.profile.signals[signal].name);
	if (probe->levels.analog) {
		const int threshold_y = y - height_of(&probe->levels, probe->levels.threshold);

		text_append(label, sizeof(label), "threshold %.4g V",
			    round(100 * probe->levels.threshold) / 100);
		svg_text(PAD, y - 3, SVG_FAINT, label);
		svg_line(frame->left, threshold_y, frame->left + ENVELOPE_COLUMNS, threshold_y,
			 SVG_GRID, true);
	}
	draw_wave(frame, probe, y);
}

/* A band over all the waveforms, down to y. */
static void draw_band(const struct frame *frame, const json_t *span, const char *end_key, int y,
		      const char *kind, const char *colour)
{
	const int from_x = x_of(frame, report_number(span, "from_s"));
	const int to_x = x_of(frame, report_number(span, end_key));

	output_line("<rect class='%s' x='%d' y='%d' width='%d' height='%d' fill='%s' "
		    "fill-opacity='.1' stroke='%s' stroke-opacity='.5'/>",
		    kind, MIN(from_x, to_x), AXIS_Y, MAX(to_x - from_x, 1), y - AXIS_Y, colour,
		    colour);
}

static void describe_failure(const json_t *check, char label[SVG_TEXT_SIZE])
{
	text_append(label, SVG_TEXT_SIZE, "%s: %s", value_text(check, "label"),
		    value_text(check, "subject"));
	if (!isnan(report_number(check, "worst"))) {
		text_append(label, SVG_TEXT_SIZE, ", %.4g %s (", report_number(check, "worst"),
			    value_text(check, "unit"));
		report_table_append_limit(label, SVG_TEXT_SIZE, check);
		text_append(label, SVG_TEXT_SIZE, ", %s)", value_text(check, "source"));
	}
	if (report_number(check, "breach_count") > 1)
		text_append(label, SVG_TEXT_SIZE, ", %.0f times",
			    report_number(check, "breach_count"));
}

static void draw_failure(const struct frame *frame, const json_t *check, int y)
{
	const json_t *breaches = json_object_get(check, "breaches");
	char label[SVG_TEXT_SIZE] = "";

	describe_failure(check, label);
	for (size_t i = 0; i < json_array_size(breaches); i++)
		draw_band(frame, json_array_get(breaches, i), "at_s", y - 14, "breach", SVG_BROKEN);

	const int x = x_of(frame, report_number(json_array_get(breaches, 0), "from_s"));
	svg_text(MAX(MIN(x, frame->left + ENVELOPE_COLUMNS - svg_text_width(label)), PAD), y,
		 SVG_BROKEN, label);
}

static void draw_marks(const struct frame *frame, const json_t *report)
{
	const json_t *gaps = json_object_get(report, "gaps");
	const json_t *checks = json_object_get(report, "checks");
	int y = frame->bottom;

	for (size_t i = 0; i < json_array_size(gaps); i++)
		draw_band(frame, json_array_get(gaps, i), "to_s", y, "gap", SVG_FAINT);
	for (size_t i = 0; i < json_array_size(checks); i++)
		if (strcmp(value_text(json_array_get(checks, i), "result"), "fail") == 0)
			draw_failure(frame, json_array_get(checks, i), y += LANE_HEIGHT);
}

static void draw_title(const struct verification *verification, const json_t *report)
{
	char title[SVG_TEXT_SIZE] = "";

	text_append(title, sizeof(title), "%s: %zu passed, %zu failed, %zu not seen%s",
		    value_text(report, "model"), report_count(report, "pass"),
		    report_count(report, "fail"), report_count(report, "not seen"),
		    verification->gap_count ? "; a grey band is a gap in the capture" : "");
	svg_text(PAD, 26, SVG_FOREGROUND, title);
}

void drawing_print(const struct verification *verification, const json_t *report)
{
	const struct profile *profile = &verification->config.profile;
	const signal_set mapped = verification->map.mapped;
	struct frame frame = {
		.verification = verification,
		.left = 2 * PAD + svg_text_width(LABEL_SAMPLE),
		.bottom = AXIS_Y + ROW_HEIGHT * __builtin_popcountll(mapped) + PAD / 2,
	};
	int y = AXIS_Y;

	FOR_EACH_BIT(signal, mapped)
		frame.left =
			MAX(frame.left, 2 * PAD + svg_text_width(profile->signals[signal].name));
	svg_begin(frame.left + ENVELOPE_COLUMNS + 2 * PAD,
		  frame.bottom + LANE_HEIGHT * (int)report_count(report, "fail") + PAD);
	draw_title(verification, report);
	draw_axis(&frame);
	FOR_EACH_BIT(signal, mapped)
		draw_row(&frame, signal, y += ROW_HEIGHT);
	draw_marks(&frame, report);
	svg_end();
}
