#include "cli/capture/csv.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "cli/capture/csv-layout.h"
#include "cli/capture/decimal-mark.h"

/* Fewer rows do not show whether they are samples or changes. */
#define MIN_SAMPLED_ROWS 16
#define MIN_ROUNDED_STEPS 100

/* A power cycle that is timed in milliseconds seems to last over 1000 s. */
#define MAX_ASSUMED_S 600

#define NOISE_V 0.9

/* How far apart the rows are, which tells the sample rate. */
struct spacing {
	int64_t last_ns, min_step_ns, max_step_ns;
	uint64_t same_times;
	uint64_t row_hash;
	uint64_t repeats;    /* rows with the same levels as the row before */
	uint64_t quiet_rows; /* rows in which noise is all that has changed */
	double values[CAPTURE_MAX_CHANNELS];
};

/* Each time base is read at its own place in the file, so that the samples come in order of time.
 */
struct cursor {
	const struct time_base *base;
	struct lines lines;
	struct csv_row row;
	bool has_row;
	long double time_ns; /* of the row */
	uint64_t row_count;
	struct spacing spacing;
};

struct csv {
	struct reader *reader;
	struct csv_layout layout;
	struct cursor *cursors;
	unsigned cursor_count;
	struct decimal_marks marks;
	long double origin_ns; /* the first time, if it is a Unix time; else 0 */
	bool dated;
	int64_t first_minute_s;
};

static const char *cell_text(const struct csv_row *row, unsigned column)
{
	return column < row->count ? row->cells[column] : "";
}

static int refuse_width(const struct csv *csv, unsigned count)
{
	return error_set(csv->reader->error, -EINVAL,
			 "it has %u columns, not %u; export the file again", count,
			 csv->layout.width);
}

/* A time base may end before the others do. */
static bool is_empty(const struct csv *csv, const struct cursor *cursor)
{
	FOR_EACH_BIT(channel, cursor->base->channels)
		if (cell_text(&cursor->row, csv->layout.channels[channel].column)[0])
			return false;
	return !cell_text(&cursor->row, cursor->base->column)[0];
}

/* The origin is taken off before the remainder is added, or the sum would lose it again. */
static long double number_to_ns(struct csv *csv, const struct cursor *cursor,
				const struct cell *cell)
{
	const long double unit_ns = cell->unit.quantity == QUANTITY_TIME
					    ? (long double)cell->unit.scale
					    : cursor->base->unit_ns;

	if (cursor == csv->cursors && cursor->row_count == 0 && cell->number >= CELL_UNIX_TIME_FROM)
		csv->origin_ns = cell->number * unit_ns;
	return (cell->number - csv->origin_ns / unit_ns + (long double)cell->remainder) * unit_ns;
}

static int read_time(struct csv *csv, struct cursor *cursor)
{
	const struct time_base *base = cursor->base;
	const char *text = cell_text(&cursor->row, base->column);
	const struct cell cell = cell_parse(text);

	if (base->column == CSV_NO_COLUMN) {
		cursor->time_ns = (long double)cursor->row_count * base->unit_ns;
	} else if (cell.kind == CELL_DATE) {
		if (!csv->dated)
			csv->first_minute_s = cell.minute_s;
		csv->dated = true;
		cursor->time_ns =
			((long double)(cell.minute_s - csv->first_minute_s) + cell.number) * 1e9L;
	} else if (cell.kind == CELL_NUMBER && isfinite(cell.number) &&
		   cell.unit.quantity != QUANTITY_VOLTS) {
		decimal_marks_add(&csv->marks, base->column, text);
		cursor->time_ns = number_to_ns(csv, cursor, &cell);
	} else {
		return error_set(
			csv->reader->error, -EINVAL,
			"\"%.40s\" is no time; use a number or an ISO 8601 date, or remove "
			"the line if it is no sample",
			text);
	}
	return 0;
}

/* Returns 1 if the present line is a row of this time base. */
static int parse_row(struct csv *csv, struct cursor *cursor)
{
	const struct csv_layout *layout = &csv->layout;
	int result;

	/* Only sigrok has comments among its rows; elsewhere "#VALUE!" must not be read as one. */
	if (cursor->lines.number < layout->first_line ||
	    (layout->comments_among_rows && csv_is_comment(cursor->lines.text)))
		return 0;
	result = csv_split(cursor->lines.text, layout->separator, &cursor->row, csv->reader->error);
	if (result < 0 || is_empty(csv, cursor))
		return result;
	for (unsigned column = layout->width; column < cursor->row.count; column++)
		if (cell_parse(cursor->row.cells[column]).kind == CELL_NUMBER)
			return refuse_width(csv, column + 1);
	result = read_time(csv, cursor);
	return result < 0 ? result : 1;
}

static int next_row(struct csv *csv, struct cursor *cursor)
{
	int result;

	cursor->has_row = false;
	while (!cursor->has_row && (result = reader_next_line(csv->reader, &cursor->lines)) > 0) {
		if ((result = parse_row(csv, cursor)) < 0)
			return lines_blame(cursor->lines.number, result, csv->reader->error);
		cursor->has_row = result > 0;
	}
	return MIN(result, 0);
}

static void note_spacing(const struct csv *csv, struct cursor *cursor)
{
	struct spacing *spacing = &cursor->spacing;
	const int64_t step_ns = csv->reader->capture->end_ns - spacing->last_ns;
	uint64_t hash = 0;

	FOR_EACH_BIT(channel, cursor->base->channels)
		hash = hash * 31 + (unsigned char)cell_text(
					   &cursor->row, csv->layout.channels[channel].column)[0];
	if (cursor->row_count > 0) {
		spacing->repeats += hash == spacing->row_hash;
		spacing->min_step_ns = MIN(spacing->min_step_ns, step_ns);
		spacing->max_step_ns = MAX(spacing->max_step_ns, step_ns);
		spacing->same_times += step_ns == 0;
	}
	spacing->row_hash = hash;
	spacing->last_ns = csv->reader->capture->end_ns;
}

static int pass_row(struct csv *csv, struct cursor *cursor)
{
	struct reader *reader = csv->reader;
	int result = reader_set_time(reader, cursor->time_ns);
	double change = 0;

	if (result < 0)
		return result;
	note_spacing(csv, cursor);
	cursor->row_count++;
	FOR_EACH_BIT(channel, cursor->base->channels & reader->wanted) {
		const unsigned column = csv->layout.channels[channel].column;
		const double scale = csv->layout.channels[channel].scale;

		if (column >= cursor->row.count)
			return refuse_width(csv, cursor->row.count);

		const struct cell cell = cell_parse(cursor->row.cells[column]);
		if (cell.kind == CELL_TEXT || cell.kind == CELL_DATE ||
		    cell.unit.quantity == QUANTITY_TIME)
			return error_set(reader->error, -EINVAL,
					 "%s is \"%.40s\"; a value is 0, 1, x, z or volts",
					 reader->capture->names[channel],
					 cursor->row.cells[column]);
		decimal_marks_add(&csv->marks, column, cursor->row.cells[column]);
		change = fmax(change,
			      fabs((double)cell.number * scale - cursor->spacing.values[channel]));
		cursor->spacing.values[channel] = (double)cell.number * scale;
		result = reader_set_value(reader, channel, &cell, scale);
		if (result < 0)
			return result;
	}
	cursor->spacing.quiet_rows += change > 0 && change < NOISE_V;
	return 0;
}

static int pass_rows(struct csv *csv)
{
	for (;;) {
		struct cursor *earliest = NULL;
		int result;

		for (struct cursor *c = csv->cursors; c < csv->cursors + csv->cursor_count; c++)
			if (c->has_row && (!earliest || c->time_ns < earliest->time_ns))
				earliest = c;
		if (!earliest)
			return 0;
		if ((result = pass_row(csv, earliest)) < 0)
			return lines_blame(earliest->lines.number, result, csv->reader->error);
		if ((result = next_row(csv, earliest)) < 0)
			return result;
	}
}

/* An instrument may save fewer rows than it sampled, so the rows count, and not the stated rate. */
static void use_spacing(struct capture *capture, const struct cursor *cursor)
{
	const struct spacing *spacing = &cursor->spacing;
	/* The last row of a list of changes may be a repeat too. */
	const bool sampled = spacing->quiet_rows > 1 || spacing->repeats > 1;
	/* Times that are printed with few digits are uneven, or even repeat. */
	const bool even = spacing->min_step_ns >= spacing->max_step_ns / 3 ||
			  (spacing->same_times > cursor->row_count / 4 &&
			   spacing->max_step_ns <= MAX(capture->end_ns / MIN_ROUNDED_STEPS, 1));

	/* Only samples have noise. Where some are missing, the usual step counts. */
	const bool noisy = spacing->quiet_rows > cursor->row_count / 8;

	if (cursor->row_count <= MIN_SAMPLED_ROWS || !sampled || !(even || noisy))
		return;

	const int64_t mean_step_ns = capture->end_ns / (int64_t)(cursor->row_count - 1);
	const int64_t step_ns =
		even ? spacing->max_step_ns : MIN(spacing->max_step_ns, 2 * mean_step_ns);

	capture->sample_ns = MAX(capture->sample_ns, step_ns);
	capture->rate_hz = 1e9 / (double)capture->sample_ns;
}

static int check_times(const struct csv *csv)
{
	struct capture *capture = csv->reader->capture;

	/* sigrok-cli 0.7 does this when it converts a file. */
	if (capture->end_ns == 0 && csv->cursor_count > 0 && csv->cursors[0].row_count > 1)
		return error_set(csv->reader->error, -EINVAL,
				 "every row has the same time; export without the time column");
	if (capture->seconds_assumed && capture->end_ns > MAX_ASSUMED_S * SECOND * 1000)
		return error_set(
			csv->reader->error, -EINVAL,
			"the time column has no unit, and in seconds the capture would last "
			"%.0f s; give --time-unit s, ms, us or ns",
			(double)capture->end_ns / 1e9);
	for (unsigned i = 0; i < csv->cursor_count; i++)
		use_spacing(capture, &csv->cursors[i]);
	return 0;
}

static int read_rows(struct csv *csv)
{
	int result = 0;

	csv->cursors = calloc(csv->layout.base_count, sizeof(*csv->cursors));
	if (!csv->cursors)
		return error_set(csv->reader->error, -ENOMEM, "out of memory");
	for (unsigned i = 0; i < csv->layout.base_count && result == 0; i++) {
		struct cursor *cursor = &csv->cursors[csv->cursor_count];

		if (!(csv->layout.bases[i].channels & csv->reader->wanted))
			continue;
		cursor->base = &csv->layout.bases[i];
		cursor->lines.fd = csv->reader->fd;
		cursor->spacing.min_step_ns = NEVER;
		csv->cursor_count++;
		result = next_row(csv, cursor);
	}
	if (result == 0)
		result = pass_rows(csv);
	/* If it applies, it is also why the time seemed to run backwards. */
	if (decimal_marks_check(&csv->marks, csv->layout.separator, csv->reader->error) < 0)
		result = -EINVAL;
	if (result == 0)
		result = check_times(csv);
	free(csv->cursors);
	return result;
}

int csv_read(struct reader *reader)
{
	struct csv csv = { .reader = reader };
	struct csv_head *head;
	int result = csv_head_read(reader->fd, &head, reader->error);

	if (result == 0)
		result = csv_layout_find(&csv.layout, head, reader);
	csv_head_free(head);
	return result < 0 ? result : read_rows(&csv);
}
