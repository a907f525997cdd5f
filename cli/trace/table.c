/* panelctl trace: the timeline as a table. */
#include "cli/output.h"
#include "cli/trace/formats.h"
#include "lib/base/text.h"

#define CELL_SIZE 128

static void describe_wait(const struct timeline *timeline, const struct timeline_rule *rule,
			  const struct wait *wait, char *buffer, size_t size)
{
	static const char *const verdicts[] = {
		[VERDICT_MET] = "",
		[VERDICT_SHORT] = "  TOO SHORT",
		[VERDICT_LATE] = "  LATE",
		[VERDICT_TIMED_OUT] = "  TIMED OUT",
	};
	const struct edge *start = &timeline->edges[wait->from];
	char rise[CELL_SIZE] = "";
	char from[CELL_SIZE];
	char range[CELL_SIZE];

	timeline_describe_edge(start, from, sizeof(from));
	timeline_describe_range(wait->min_us, wait->max_us, range, sizeof(range));
	if (start->rise_us)
		text_append(rise, sizeof(rise), " (after a rise of %g ms)",
			    (double)start->rise_us / MILLISECOND);
	buffer[0] = '\0';
	text_append(buffer, size, "%9.1f  %-12s %-12s %s%s%s%s%s",
		    (double)wait->measured_us / MILLISECOND, from, rule->label, range,
		    rule->assumed ? " (assumed)" : "", timeline_rule_remark(rule), rise,
		    verdicts[wait->verdict]);
}

static void append_level(const struct edge *edge, char *buffer, size_t size)
{
	if (edge->analog)
		text_append(buffer, size, " %.2f V", edge->value);
	else
		text_append(buffer, size, " %.1f%%", 100 * edge->value);
}

static void describe_edge(const struct edge *edge, char *buffer, size_t size)
{
	timeline_describe_edge(edge, buffer, size);
	if (edge->transfer)
		text_append(buffer, size, " %s", edge->transfer);
	else if (edge->dims && edge->kind != EDGE_OFF)
		append_level(edge, buffer, size);
}

/* A row for each rule that ends here; only the first has the time and the edge. */
static void show_edge(const struct timeline *timeline, size_t index)
{
	const struct edge *edge = &timeline->edges[index];
	char head[CELL_SIZE] = "";
	char cell[2 * CELL_SIZE];

	describe_edge(edge, cell, sizeof(cell));
	text_append(head, sizeof(head), "%10.4f  %s",
		    (double)(edge->at_us - timeline->edges[0].at_us) / SECOND, cell);
	FOR_EACH_BIT(rule, edge->ends) {
		struct wait wait;

		if (timeline_measure(timeline, index, rule, &wait)) {
			describe_wait(timeline, &timeline->rules[rule], &wait, cell, sizeof(cell));
			output_line("%-40s %s", head, cell);
			head[0] = '\0';
		}
	}
	if (head[0])
		output_line("%s", head);
}

void trace_write_table(const struct timeline *timeline)
{
	const struct edge *edges = timeline->edges;

	if (timeline->edge_count == 0) {
		output_line("No edges yet.");
		return;
	}
	output_line("%10s  %-28s %9s  %-12s %s", "time, s", "edge", "wait, ms", "after", "rule");
	for (size_t first = 0, last = 0; first < timeline->edge_count; first = last + 1) {
		char level[CELL_SIZE] = "";

		last = timeline_fade_end(timeline, first);
		append_level(&edges[last], level, sizeof(level));
		show_edge(timeline, first);
		if (last > first)
			output_line("%12s... to%s in %zu more, over %.3f s", "", level,
				    last - first,
				    (double)(edges[last].at_us - edges[first].at_us) / SECOND);
	}
}
