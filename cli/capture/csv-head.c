#include "cli/capture/csv-head.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/capture/csv-label.h"
#include "lib/base/text.h"

/* The last lines of the head are rows of samples, so they tell the separator. */
#define VOTING_LINES 9

/* In this order, since a comma may be a decimal one, and a space may stand in a cell. */
#define SEPARATORS "\t;|, "

bool csv_is_comment(const char *text)
{
	text += strspn(text, " \"");
	return text[0] == '#' ||
	       (text[0] == ';' && isalpha((unsigned char)text[1 + strspn(text + 1, " ")]));
}

/* Between spaces, "Time (s)" is one label, but "(s) (V)" are two. */
static bool ends_cell(const char *cell, const char *at, char separator)
{
	return *at == separator && !(separator == ' ' && isalpha((unsigned char)*cell) &&
				     (at[1] == '(' || at[1] == '['));
}

/* Cuts the first cell off, in place and without its quotes. After the last, rest is NULL. */
static char *cut_cell(char **rest, char separator)
{
	char *cell = *rest + strspn(*rest, " ");
	char *out = cell;
	char *in = cell;

	for (bool quoted = false; *in && (quoted || !ends_cell(cell, in, separator)); in++) {
		if (*in != '"' || (quoted && in[1] == '"' && in++))
			*out++ = *in;
		else
			quoted = !quoted;
	}
	*rest = *in ? in + 1 : NULL;
	*out = '\0';
	return text_trim(cell);
}

int csv_split(char *text, char separator, struct csv_row *row, struct error *error)
{
	for (row->count = 0; text; row->count++) {
		if (row->count == CSV_MAX_COLUMNS)
			return error_set(error, -E2BIG, "over %d columns; export fewer channels",
					 CSV_MAX_COLUMNS);
		row->cells[row->count] = cut_cell(&text, separator);
	}
	return 0;
}

const char *csv_head_cell(const struct csv_head *head, unsigned line, unsigned column)
{
	if (line >= head->line_count || column >= head->lines[line].row.count)
		return "";
	return head->lines[line].row.cells[column];
}

static bool has_separator(const char *text, char separator)
{
	if (separator == ' ' && cell_parse(text).kind != CELL_TEXT)
		return false;
	for (bool quoted = false; *text; text++) {
		quoted ^= *text == '"';
		if (!quoted && *text == separator)
			return true;
	}
	return false;
}

static char find_separator(const struct csv_head *head)
{
	for (const char *separator = SEPARATORS; *separator; separator++) {
		unsigned voters = 0, votes = 0;

		for (unsigned i = head->line_count; i-- > 0 && voters < VOTING_LINES;) {
			if (csv_is_comment(head->lines[i].text))
				continue;
			voters++;
			votes += has_separator(head->lines[i].text, *separator);
		}
		if (2 * votes > voters)
			return *separator;
	}
	return ',';
}

/* How many values the line has if it has a number, and text only in the ignored columns; else 0. */
static unsigned count_values(const struct csv_line *line, const bool ignored[CSV_MAX_COLUMNS])
{
	unsigned count = 0;
	bool numeric = false;

	for (unsigned i = 0; i < line->row.count; i++) {
		const struct cell cell = cell_parse(line->row.cells[i]);

		if (cell.kind == CELL_TEXT && !ignored[i])
			return 0;
		count += cell.kind != CELL_TEXT && cell.kind != CELL_EMPTY;
		numeric |= cell_is_numeric(&cell);
	}
	return numeric ? count : 0;
}

static void note_columns(struct csv_head *head, const struct csv_row *row)
{
	for (unsigned i = 0; i < row->count; i++) {
		const enum cell_kind kind = cell_parse(row->cells[i]).kind;

		if (kind == CELL_TEXT || kind == CELL_EMPTY)
			continue;
		head->has_values[i] = true;
		head->first_column = MIN(head->first_column, i);
		head->width = MAX(head->width, i + 1);
	}
}

/* A lone number or date among the lines above the samples is not a row. */
static void find_rows(struct csv_head *head, const bool ignored[CSV_MAX_COLUMNS])
{
	unsigned counts[CSV_HEAD_LINES + 1] = { 0 };
	unsigned most = 0;
	unsigned first = 0;

	for (unsigned i = 0; i < head->line_count; i++) {
		counts[i] = count_values(&head->lines[i], ignored);
		most = MAX(most, counts[i]);
	}
	while (first < head->line_count &&
	       !(counts[first] && (counts[first + 1] || counts[first] == most)))
		first++;
	head->first_row = first;
	for (unsigned i = first; i < head->line_count; i++)
		if (counts[i])
			note_columns(head, &head->lines[i].row);
}

/* A table may have a column of remarks, so that no row holds only values. */
static void find_rows_with_text(struct csv_head *head)
{
	bool ignored[CSV_MAX_COLUMNS];

	for (unsigned column = 0; column < CSV_MAX_COLUMNS; column++)
		ignored[column] =
			cell_parse(csv_head_cell(head, head->line_count - 1, column)).kind ==
			CELL_TEXT;
	find_rows(head, ignored);
}

/* Its time is text, but it has a number next to that, and the label of the time above it. */
static bool has_damaged_time(const struct csv_head *head, unsigned line)
{
	const unsigned column = head->first_column;

	return label_parse(csv_head_cell(head, line, column)).kind == LABEL_OTHER &&
	       label_parse(csv_head_cell(head, line - 1, column)).kind == LABEL_TIME &&
	       cell_parse(csv_head_cell(head, line - 1, column + 1)).kind == CELL_TEXT &&
	       cell_parse(csv_head_cell(head, line, column + 1)).kind == CELL_NUMBER;
}

/* Settings may stand beside the first rows. So may a damaged cell, which must not hide its row. */
static void include_rows_above(struct csv_head *head)
{
	while (head->first_row > 0) {
		const struct cell cell =
			cell_parse(csv_head_cell(head, head->first_row - 1, head->first_column));

		if (!cell_is_numeric(&cell) && !has_damaged_time(head, head->first_row - 1))
			return;
		head->first_row--;
	}
}

static int read_lines(struct csv_head *head, int fd, struct error *error)
{
	struct lines lines = { .fd = fd };
	int result = 0;

	while (head->line_count < CSV_HEAD_LINES && (result = lines_next(&lines, error)) > 0) {
		/* A spreadsheet writes an empty row as separators. */
		if (!lines.text[strspn(lines.text, SEPARATORS "\"")])
			continue;

		struct csv_line *line = &head->lines[head->line_count++];

		line->number = lines.number;
		line->text = strdup(lines.text);
		line->split_text = strdup(lines.text);
		if (!line->text || !line->split_text)
			return error_set(error, -ENOMEM, "out of memory");
	}
	head->sigrok_rate_hz = lines.sigrok_rate_hz;
	return MIN(result, 0);
}

int csv_head_read(int fd, struct csv_head **result_head, struct error *error)
{
	struct csv_head *head = *result_head = calloc(1, sizeof(*head));
	int result =
		head ? read_lines(head, fd, error) : error_set(error, -ENOMEM, "out of memory");

	if (!head || result < 0)
		return result;
	head->separator = find_separator(head);
	for (struct csv_line *line = head->lines; line < head->lines + head->line_count; line++)
		if ((result = csv_split(line->split_text, head->separator, &line->row, error)) < 0)
			return lines_blame(line->number, result, error);
	head->first_column = CSV_MAX_COLUMNS;
	find_rows(head, (const bool[CSV_MAX_COLUMNS]){ false });
	if (head->width == 0)
		find_rows_with_text(head);
	if (head->width == 0)
		return error_set(
			error, -ENODATA,
			"it holds no samples in its first %d lines; export it as VCD or CSV",
			CSV_HEAD_LINES);
	include_rows_above(head);
	return 0;
}

void csv_head_free(struct csv_head *head)
{
	for (unsigned i = 0; head && i < head->line_count; i++) {
		free(head->lines[i].text);
		free(head->lines[i].split_text);
	}
	free(head);
}
