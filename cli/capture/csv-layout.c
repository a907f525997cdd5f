#include "cli/capture/csv-layout.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "cli/capture/csv-label.h"
#include "cli/capture/csv-settings.h"
#include "lib/base/text.h"

#define NO_LINE CSV_HEAD_LINES

/* How far a column's mean step may be from the stated interval, since its times are rounded. */
#define STEP_TOLERANCE 0.2

#define FINE_STEP_S 0.003L

enum role {
	ROLE_NONE,
	ROLE_CHANNEL,
	ROLE_TIME,
	ROLE_COUNT, /* of samples */
};

struct finder {
	const struct csv_head *head;
	struct reader *reader;
	struct csv_layout *layout;
	struct csv_settings settings;
	unsigned name_line, unit_line; /* or NO_LINE */
	enum role roles[CSV_MAX_COLUMNS];
};

/* It has a word for a channel, and is no comment about a setting. */
static bool has_labels(const struct csv_head *head, unsigned line)
{
	const bool single = head->first_column + 1 == head->width;

	if (line >= head->line_count ||
	    (csv_is_comment(head->lines[line].text) && strpbrk(head->lines[line].text, ":=")))
		return false;
	for (unsigned i = head->first_column + !single; i < head->width; i++) {
		const char *text = csv_head_cell(head, line, i);

		if (head->has_values[i] && text[0] && unit_find_ns(text) == 0)
			return true;
	}
	return false;
}

static bool has_only_units(const struct csv_head *head, unsigned line)
{
	for (unsigned i = head->first_column; i < head->width; i++)
		if (head->has_values[i] && !label_parse(csv_head_cell(head, line, i)).only_unit)
			return false;
	return true;
}

/* The line above the units names the channels only if it starts as a line of labels does. */
static bool names_columns(const struct csv_head *head, unsigned line)
{
	const char *first = csv_head_cell(head, line, head->first_column);
	const struct label label = label_parse(first);

	return has_labels(head, line) && !strchr(first, ':') &&
	       (label.kind != LABEL_OTHER || !strchr(first, ' '));
}

static void find_label_lines(struct finder *finder)
{
	const struct csv_head *head = finder->head;
	const unsigned above = head->first_row - 1; /* no line, if it wraps round */

	finder->name_line = finder->unit_line = NO_LINE;
	if (!has_labels(head, above))
		return;
	if (!has_only_units(head, above)) {
		finder->name_line = above;
		return;
	}
	finder->unit_line = above;
	if (names_columns(head, above - 1))
		finder->name_line = above - 1;
}

/* A line of units says more than the line of names. */
static struct label column_label(const struct finder *finder, unsigned column)
{
	const struct label named =
		label_parse(csv_head_cell(finder->head, finder->name_line, column));
	const struct label unit =
		label_parse(csv_head_cell(finder->head, finder->unit_line, column));

	return unit.kind != LABEL_OTHER || unit.unit.quantity != QUANTITY_NONE ? unit : named;
}

static struct cell first_cell(const struct csv_head *head, unsigned column)
{
	return cell_parse(csv_head_cell(head, head->first_row, column));
}

/* The mean step of a column whose numbers never fall within the head, or always rise; else 0. */
static long double mean_step(const struct csv_head *head, unsigned column, bool strictly)
{
	long double first = 0, last = 0;
	unsigned steps = 0;

	for (unsigned line = head->first_row; line < head->line_count; line++) {
		const struct cell cell = cell_parse(csv_head_cell(head, line, column));

		if (cell.kind != CELL_NUMBER)
			break;
		if (line == head->first_row)
			first = cell.number;
		else if (cell.number < last || (strictly && cell.number == last))
			return 0;
		last = cell.number;
		steps = line - head->first_row;
	}
	return steps ? (last - first) / steps : 0;
}

/* The time from one row to the next, as the user or the file states it; else 0. */
static double stated_interval_ns(const struct finder *finder)
{
	const struct csv_settings *settings = &finder->settings;

	if (finder->reader->options->rate_hz > 0)
		return 1e9 / finder->reader->options->rate_hz;
	if (settings->interval_ns > 0)
		return settings->interval_ns;
	return settings->rate_hz > 0 ? 1e9 / settings->rate_hz : 0;
}

/* The unit in which the column's steps are the stated interval; else 0. */
static double unit_from_steps(const struct finder *finder, unsigned column)
{
	static const double units_ns[] = { 1e9, 1e6, 1e3, 1 };
	const long double step = mean_step(finder->head, column, false);
	const double interval_ns = stated_interval_ns(finder);

	for (size_t i = 0; interval_ns > 0 && i < ARRAY_SIZE(units_ns); i++)
		if (fabsl(step * units_ns[i] / interval_ns - 1) < STEP_TOLERANCE)
			return units_ns[i];
	return 0;
}

static bool counts_rows(const struct csv_head *head, unsigned column)
{
	return head->line_count - head->first_row > 2 && mean_step(head, column, true) == 1;
}

/* Instruments that write no unit write seconds. In another unit, such steps would be unusual. */
static bool has_fine_steps(const struct csv_head *head, unsigned column)
{
	const long double step = mean_step(head, column, true);

	return head->line_count == CSV_HEAD_LINES && step > 0 && step < FINE_STEP_S;
}

/* A column without a label can be a time only at the left of a block of values. */
static enum role guess_role(const struct finder *finder, unsigned column)
{
	const bool first = column == finder->head->first_column;

	if (first && counts_rows(finder->head, column))
		return ROLE_COUNT;
	if (first && (finder->reader->options->time_unit_ns > 0 ||
		      (finder->name_line == NO_LINE && finder->unit_line == NO_LINE &&
		       column + 1 < finder->head->width && has_fine_steps(finder->head, column))))
		return ROLE_TIME;
	if ((first || !finder->head->has_values[column - 1]) && column + 1 < finder->head->width &&
	    unit_from_steps(finder, column) == 1e9)
		return ROLE_TIME;
	return ROLE_CHANNEL;
}

static enum role find_role(const struct finder *finder, unsigned column)
{
	const struct csv_head *head = finder->head;
	const struct label label = column_label(finder, column);
	const struct cell cell = first_cell(head, column);

	if (!head->has_values[column])
		return column > head->first_column && !finder->settings.is_setting[column] &&
				       csv_head_cell(head, finder->name_line, column)[0]
			       ? ROLE_CHANNEL
			       : ROLE_NONE;
	if (cell.kind == CELL_DATE || cell.unit.quantity == QUANTITY_TIME)
		return ROLE_TIME;
	/* A channel may be named "T" or "SAMPLE" too, but its values do not only rise. */
	if (label.kind == LABEL_OTHER ||
	    (column != head->first_column && label.unit.quantity == QUANTITY_NONE &&
	     mean_step(head, column, true) == 0))
		return guess_role(finder, column);
	if (label.kind == LABEL_AXIS)
		return counts_rows(head, column) ? ROLE_COUNT : ROLE_TIME;
	return label.kind == LABEL_TIME ? ROLE_TIME : ROLE_COUNT;
}

/* sigrok counts in the largest unit in which a period is at least 1, whatever its label says. */
static long double sigrok_unit_ns(const struct csv_settings *settings)
{
	double per_second = 1;

	while (per_second < settings->rate_hz)
		per_second *= 1000;
	return settings->truncated_times
		       ? 1e9L / settings->rate_hz / floor(per_second / settings->rate_hz)
		       : 1e9L / per_second;
}

/* 0 if it is not known. A plain "Time" is taken as seconds, which the report says. */
static long double time_unit_ns(const struct finder *finder, unsigned column)
{
	const struct label label = column_label(finder, column);
	const struct cell cell = first_cell(finder->head, column);

	if (finder->reader->options->time_unit_ns > 0)
		return finder->reader->options->time_unit_ns;
	if (cell.kind == CELL_DATE || cell.unit.quantity == QUANTITY_TIME)
		return cell.kind == CELL_DATE ? 1e9 : cell.unit.scale;
	if (label.unit.quantity == QUANTITY_TIME)
		return label.unit.scale;
	/* The stated interval can confirm a unit or contradict it. It is too weak to choose one. */
	const double stated_ns = finder->settings.time_unit_ns;
	const double fitting_ns = unit_from_steps(finder, column);

	if (fitting_ns > 0)
		return fitting_ns == (stated_ns > 0 ? stated_ns : 1e9) ? fitting_ns : 0;
	if (stated_ns > 0)
		return stated_ns;
	if (label.other_words ||
	    (label.kind != LABEL_TIME && !has_fine_steps(finder->head, column)))
		return 0;
	finder->reader->capture->seconds_assumed = true;
	return 1e9;
}

static int add_base(struct finder *finder, unsigned column)
{
	struct csv_layout *layout = finder->layout;
	struct error *error = finder->reader->error;
	const bool counts = column == CSV_NO_COLUMN || finder->roles[column] == ROLE_COUNT;
	long double unit_ns;

	if (layout->base_count == ARRAY_SIZE(layout->bases))
		return error_set(error, -E2BIG, "over %d time columns; export fewer channels",
				 CAPTURE_MAX_CHANNELS);
	if (column != CSV_NO_COLUMN && finder->settings.sigrok && finder->settings.rate_hz > 0)
		unit_ns = sigrok_unit_ns(&finder->settings);
	else
		unit_ns = counts ? stated_interval_ns(finder) : time_unit_ns(finder, column);
	if (unit_ns == 0 && counts)
		return error_set(error, -EINVAL,
				 "it has no column labelled \"Time\", and no sample rate is known; "
				 "give --rate, or --time-unit if the first column is the time");
	if (unit_ns == 0)
		return error_set(error, -EINVAL,
				 "the time column \"%.40s\" has no known unit; label it \"Time "
				 "[s]\", or give --time-unit s, ms, us or ns",
				 csv_head_cell(finder->head, finder->name_line, column));
	layout->bases[layout->base_count++] = (struct time_base){ column, unit_ns, 0 };
	return 0;
}

/* A count of samples is the time base only where there is no time. */
static int add_bases(struct finder *finder)
{
	int result = 0;

	for (enum role role = ROLE_TIME; role <= ROLE_COUNT && !finder->layout->base_count; role++)
		for (unsigned column = 0; column < finder->layout->width; column++)
			if (finder->roles[column] == role &&
			    (result = add_base(finder, column)) < 0)
				return result;
	return finder->layout->base_count ? 0 : add_base(finder, CSV_NO_COLUMN);
}

/* The nearest time base to the left, or else the first. */
static struct time_base *base_of(struct csv_layout *layout, unsigned column)
{
	unsigned base = layout->base_count - 1;

	while (base > 0 && layout->bases[base].column > column)
		base--;
	return &layout->bases[base];
}

/* A "Source" among the settings names the first channel to its right. */
static const char *take_source(struct finder *finder, unsigned column)
{
	for (unsigned i = 0; i <= column; i++) {
		const char *source = finder->settings.sources[i];

		finder->settings.sources[i] = NULL;
		if (source)
			return source;
	}
	return NULL;
}

static int add_channel(struct finder *finder, unsigned column, const struct csv_row *listed)
{
	struct csv_layout *layout = finder->layout;
	const unsigned channel = finder->reader->capture->channel_count;
	const struct unit unit = column_label(finder, column).unit;
	const char *source = take_source(finder, column);
	const char *name = csv_head_cell(finder->head, finder->name_line, column);
	char numbered[CAPTURE_NAME_SIZE] = "";

	text_append(numbered, sizeof(numbered), "D%u", channel);
	if (label_parse(name).only_unit && channel < listed->count)
		name = listed->cells[channel];
	else if (!name[0])
		name = source ? source : numbered;

	const int result = reader_add_channel(finder->reader, name);
	if (result < 0)
		return result;
	layout->channels[channel].column = column;
	layout->channels[channel].scale = unit.quantity == QUANTITY_VOLTS ? unit.scale : 1;
	base_of(layout, column)->channels |= BIT(channel);
	return 0;
}

/* sigrok labels a column "logic" or "V DC", and has the names in a comment. */
static int add_channels(struct finder *finder)
{
	struct csv_row listed = { .count = 0 };
	char list[LINE_SIZE];
	int result = 0;

	if (finder->settings.channel_list) {
		text_copy(list, sizeof(list), finder->settings.channel_list);
		result = csv_split(list, ',', &listed, finder->reader->error);
	}
	for (unsigned column = 0; column < finder->layout->width && result == 0; column++)
		if (finder->roles[column] == ROLE_CHANNEL)
			result = add_channel(finder, column, &listed);
	return result;
}

/* Values beyond the last label mean that the rows are split wrongly, as by a decimal comma. */
static unsigned find_width(const struct finder *finder)
{
	unsigned width = 0;

	for (unsigned column = 0; column < CSV_MAX_COLUMNS; column++)
		if (csv_head_cell(finder->head, finder->name_line, column)[0] ||
		    csv_head_cell(finder->head, finder->unit_line, column)[0])
			width = column + 1;
	return width ? width : finder->head->width;
}

int csv_layout_find(struct csv_layout *layout, const struct csv_head *head, struct reader *reader)
{
	struct finder finder = { .head = head, .reader = reader, .layout = layout };
	int result;

	csv_settings_read(head, &finder.settings);
	find_label_lines(&finder);
	*layout = (struct csv_layout){
		.separator = head->separator,
		.comments_among_rows = finder.settings.sigrok,
		.first_line = head->lines[head->first_row].number,
		.width = find_width(&finder),
	};
	for (unsigned column = 0; column < layout->width; column++)
		finder.roles[column] = find_role(&finder, column);
	result = add_bases(&finder);
	if (result == 0)
		result = add_channels(&finder);
	if (result < 0)
		return result;

	const double interval_ns = stated_interval_ns(&finder);
	return reader_begin(reader, interval_ns > 0 ? 1e9 / interval_ns : 0, 0);
}
