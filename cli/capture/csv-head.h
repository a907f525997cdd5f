/* The first lines of a CSV: their separator, and where among them the rows of samples start. */
#pragma once

#include "cli/capture/cell.h"
#include "cli/capture/lines.h"

#define CSV_HEAD_LINES 256
#define CSV_MAX_COLUMNS 400

/* The cells point into the text that was split. */
struct csv_row {
	const char *cells[CSV_MAX_COLUMNS];
	unsigned count;
};

struct csv_line {
	uint64_t number;
	char *text, *split_text;
	struct csv_row row;
};

struct csv_head {
	struct csv_line lines[CSV_HEAD_LINES];
	unsigned line_count;
	char separator;
	double sigrok_rate_hz;

	unsigned first_row;               /* among the lines; line_count if there is none */
	bool has_values[CSV_MAX_COLUMNS]; /* the column belongs to the samples */
	unsigned first_column, width;     /* of those columns: the first, and the last plus 1 */
};

/* The caller frees the head, also after a failure. */
int csv_head_read(int fd, struct csv_head **head, struct error *error);
void csv_head_free(struct csv_head *head);

/* "" beyond the end of a line, or of the head. */
const char *csv_head_cell(const struct csv_head *head, unsigned line, unsigned column);

/* Splits the text in place. The cells are trimmed, and lose their quotes. */
int csv_split(char *text, char separator, struct csv_row *row, struct error *error);

/* A line that starts with '#' or ';', unless that ';' ends an empty cell. */
bool csv_is_comment(const char *text);
