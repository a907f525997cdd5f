/* The timing nodes of a device tree's source. Their properties come in any order. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "cli/modes/formats.h"
#include "lib/base/text.h"

#define MAX_DEPTH 32
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789,._-"

enum property {
	CLOCK_HZ,
	H_ACTIVE,
	H_FRONT,
	H_SYNC,
	H_BACK,
	V_ACTIVE,
	V_FRONT,
	V_SYNC,
	V_BACK,
	NUMBER_COUNT,
	INTERLACED = NUMBER_COUNT,
	DOUBLE_SCAN,
	DOUBLE_CLOCK,
	PROPERTY_COUNT,
};

static const char *const names[PROPERTY_COUNT] = {
	"clock-frequency", "hactive",   "hfront-porch", "hsync-len",  "hback-porch", "vactive",
	"vfront-porch",    "vsync-len", "vback-porch",  "interlaced", "doublescan",  "doubleclk",
};

struct node {
	const char *start;
	double values[NUMBER_COUNT];
	uint64_t given, unreadable, repeated; /* a bit for each property */
	bool named_timing;
};

static const char *skip_blank(const char *at)
{
	for (;;) {
		at += strspn(at, PATTERN_SPACE);
		if (strncmp(at, "//", 2) == 0) {
			at += strcspn(at, "\n");
		} else if (strncmp(at, "/*", 2) == 0) {
			for (at += 2; *at && strncmp(at, "*/", 2) != 0;)
				at++;
			at += *at ? 2 : 0;
		} else {
			return at;
		}
	}
}

static bool take_mark(const char **at, char mark)
{
	*at = skip_blank(*at);
	if (**at != mark)
		return false;
	++*at;
	return true;
}

static bool take_cell(const char **at, double *value)
{
	const bool enclosed = take_mark(at, '(');
	char *end = NULL;

	if (!isdigit((unsigned char)**at))
		return false;
	*value = (double)strtoull(*at, &end, 0);
	*at = end;
	return !isalnum((unsigned char)*end) && (!enclosed || take_mark(at, ')'));
}

/* One cell, or the minimum, the typical value and the maximum. The kernel uses the typical. */
static bool take_value(const char **at, double *value)
{
	double cells[3] = { 0 };
	unsigned count = 0;

	do {
		if (!take_mark(at, '<'))
			return false;
		while (!take_mark(at, '>'))
			if (count == ARRAY_SIZE(cells) || !take_cell(at, &cells[count++]))
				return false;
	} while (take_mark(at, ','));
	*value = cells[count / 2];
	return count % 2 == 1;
}

static const char *take_name(const char *at, struct node *node)
{
	const size_t length = strspn(at, NAME_CHARACTERS);
	const char *end = at + length;
	unsigned i = 0;

	/* A patch marks a line with '-'. It is read, so that a changed property is reported. */
	at += *at == '-';
	while (i < PROPERTY_COUNT && (strlen(names[i]) != (size_t)(end - at) ||
				      strncmp(at, names[i], strlen(names[i])) != 0))
		i++;
	if (i == PROPERTY_COUNT || !take_mark(&end, i < NUMBER_COUNT ? '=' : ';'))
		return end;
	if (!node->start)
		node->start = at;
	node->repeated |= node->given & BIT(i);
	node->given |= BIT(i);
	if (i < NUMBER_COUNT && !take_value(&end, &node->values[i]))
		node->unreadable |= BIT(i);
	return end;
}

static bool refuse_properties(struct mode_list *list, uint64_t properties, const char *flaw,
			      const char *remedy)
{
	char listed[160] = "";

	FOR_EACH_BIT(i, properties)
		text_list(listed, sizeof(listed), names[i]);
	if (properties)
		mode_list_add_unreadable(list, "the node %s %s; %s", flaw, listed, remedy);
	return properties;
}

static void finish(struct reading *reading, const struct node *node, bool whole)
{
	const uint64_t numbers = BIT(NUMBER_COUNT) - 1;
	const double *n = node->values;
	struct mode_list *list = reading->list;
	struct raw_mode raw = {
		.clock_khz = n[CLOCK_HZ] / 1e3,
		.interlaced = node->given & BIT(INTERLACED),
		.double_scanned = node->given & BIT(DOUBLE_SCAN),
	};

	/* Many other nodes have a clock-frequency. */
	if (!(node->given & numbers & ~BIT(CLOCK_HZ)) && !node->named_timing)
		return;
	reading_mark(reading, node->start);
	if (!whole) {
		reading_incomplete(reading, "the \"}\" that ends the node");
		return;
	}
	if (refuse_properties(list, node->unreadable, "has no plain number for",
			      "write <N> or <MIN TYPICAL MAX>, or give what dtc prints") ||
	    refuse_properties(list, node->repeated, "repeats", "give each property once") ||
	    refuse_properties(list, numbers & ~node->given, "lacks", "give the whole node") ||
	    refuse_properties(list, node->given & BIT(DOUBLE_CLOCK), "has",
			      "the clock on the wire is not known, so remove it"))
		return;
	raw_axis_from_porches(raw.horizontal, n[H_ACTIVE], n[H_FRONT], n[H_SYNC], n[H_BACK]);
	raw_axis_from_porches(raw.vertical, n[V_ACTIVE], n[V_FRONT], n[V_SYNC], n[V_BACK]);
	mode_list_add(list, &raw);
}

/* Reads the whole text at the first call. nodes[0] holds properties pasted without their node. */
void read_device_tree(struct reading *reading)
{
	struct node nodes[MAX_DEPTH + 1] = { 0 };
	unsigned depth = 0;
	bool named_timing = false;

	if (reading->device_tree_read)
		return;
	reading->device_tree_read = true;
	for (const char *at = reading->text; *(at = skip_blank(at));) {
		named_timing |= pattern_matches(at, "panel-timing {");
		if (*at == '{' && depth == MAX_DEPTH) {
			reading_mark(reading, at);
			mode_list_add_unreadable(reading->list,
						 "nodes are nested deeper than the limit of %d; "
						 "give the timing node alone",
						 MAX_DEPTH);
			return;
		}
		if (*at == '{') {
			nodes[++depth] =
				(struct node){ .start = at++, .named_timing = named_timing };
			named_timing = false;
		} else if (*at == '}') {
			finish(reading, &nodes[depth], true);
			nodes[depth] = (struct node){ 0 };
			depth -= depth > 0;
			at++;
		} else if (strchr(NAME_CHARACTERS, *at)) {
			at = take_name(at, &nodes[depth]);
			/* The slash of a path starts no comment. */
			at += *at == '/';
		} else if (!pattern_take(&at, "=~%q", NULL)) {
			at++;
		}
	}
	for (unsigned i = 0; i <= depth; i++)
		finish(reading, &nodes[i], i == 0);
}
