/* panelctl trace --vcd. sigrok makes a sample of every tick, so ticks are coarse and start at 0. */
#include <inttypes.h>

#include "cli/output.h"
#include "cli/trace/formats.h"
#include "lib/base/text.h"

/* Before the first edge and after the last, so that both show as edges. */
#define MARGIN_US MILLISECOND

/* A row has a wire, and if it dims, a real variable too. */
static char wire_code(unsigned row)
{
	return (char)('A' + row);
}

static char real_code(unsigned row)
{
	return (char)('a' + row);
}

/* A VCD's words are printable ASCII, and its keywords start with '$'. */
static bool is_word(const char *text)
{
	for (const char *c = text; *c; c++)
		if (*c <= ' ' || *c > '~' || *c == '$')
			return false;
	return *text;
}

static void declare_row(const struct timeline *timeline, unsigned row)
{
	const struct edge *first = timeline_first_edge(timeline, row);
	const char *name = is_word(timeline->rows[row]) ? timeline->rows[row] : "unnamed";

	/* Its level is unknown, and sigrok would show it as low. */
	if (!first && timeline->edge_count > 0)
		return;
	output_line("$var wire 1 %c %s%s $end", wire_code(row), name,
		    first && first->transfer ? "_toggle" : "");
	if (first && first->dims)
		output_line("$var real 64 %c %s_%s $end", real_code(row), name,
			    first->analog ? "volts" : "duty");
}

/* Prints and returns the level before the row's first edge. Without an edge it is unknown. */
static bool start_row(const struct timeline *timeline, unsigned row)
{
	const struct edge *first = timeline_first_edge(timeline, row);
	const bool high = first && timeline_was_high(first);

	if (timeline->edge_count == 0)
		output_line("x%c", wire_code(row));
	if (!first)
		return false;
	output_line("%d%c", high, wire_code(row));
	if (first->dims && !high)
		output_line("r0 %c", real_code(row));
	else if (first->kind == EDGE_DUTY)
		output_line("r%.6g %c", first->value, real_code(row));
	return high;
}

void trace_write_vcd(const struct timeline *timeline, const json_t *info)
{
	const char *model = value_text(info, "model");
	bool high[PROFILE_MAX_SIGNALS];
	int64_t now_us = 0;

	output_line("$version panelctl %s $end", PACKAGE_VERSION);
	output_line("$timescale 1 us $end");
	output_line("$scope module %s $end", text_is_identifier(model) ? model : "panel");
	for (unsigned row = 0; row < timeline->row_count; row++)
		declare_row(timeline, row);
	output_line("$upscope $end");
	output_line("$enddefinitions $end");
	output_line("#0");
	for (unsigned row = 0; row < timeline->row_count; row++)
		high[row] = start_row(timeline, row);

	for (size_t i = 0; i < timeline->edge_count; i++) {
		const struct edge *edge = &timeline->edges[i];
		const int64_t at_us = edge->at_us - timeline->edges[0].at_us + MARGIN_US;

		if (at_us > now_us)
			output_line("#%" PRId64, now_us = at_us);
		high[edge->row] = edge->transfer ? !high[edge->row] : edge->kind != EDGE_OFF;
		if (edge->kind != EDGE_DUTY)
			output_line("%d%c", high[edge->row], wire_code(edge->row));
		if (edge->dims)
			output_line("r%.6g %c", edge->value, real_code(edge->row));
	}
	output_line("#%" PRId64, now_us + MARGIN_US);
}
