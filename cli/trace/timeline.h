/* Matches the edges of panel.trace with the rules of panel.info. It prints nothing. */
#pragma once

#include <jansson.h>

#include "lib/model/profile.h"

struct timeline_rule {
	const char *label;
	const char *from, *to; /* as in a profile: "duty change or fault check" */
	int64_t min_us;
	int64_t max_us;   /* NEVER if there is none */
	int64_t since_us; /* it does not apply to earlier edges */
	bool assumed;
	bool enforced;
};

enum edge_kind {
	EDGE_OFF,
	EDGE_ON,
	EDGE_DUTY,     /* from one lit duty to another */
	EDGE_TRANSFER, /* on a bus */
};

struct edge {
	int64_t at_us;
	enum edge_kind kind;
	const char *signal;
	unsigned row;          /* the signal's */
	const char *transfer;  /* NULL unless it is one */
	bool dims;             /* value is a duty */
	bool analog;           /* it is in volts instead */
	double value;          /* 0..1 */
	uint64_t starts, ends; /* a bit for each rule, by its index */
};

/* The strings are borrowed from the JSON that it was built from. */
struct timeline {
	struct timeline_rule rules[PROFILE_MAX_RULES];
	unsigned rule_count;
	const char *rows[PROFILE_MAX_SIGNALS]; /* the wired steps, then other signals with edges */
	unsigned row_count;
	struct edge *edges; /* oldest first */
	size_t edge_count;
};

enum verdict {
	VERDICT_MET,
	VERDICT_SHORT,
	VERDICT_LATE,
};

struct wait {
	size_t from; /* the edge that it counts from */
	int64_t measured_us;
	int64_t max_us; /* the rule's, or NEVER: a maximum applies only to the next edge */
	bool first;     /* no earlier edge ended this wait */
	enum verdict verdict;
};

/* The timeline must be released even if this fails. */
int timeline_build(struct timeline *timeline, const json_t *info, const json_t *trace,
		   struct error *error);
void timeline_release(struct timeline *timeline);

/*
 * For a rule that ends at this edge. Returns false if its start is not in the trace, or if a reload
 * has changed the rule since the edge.
 */
bool timeline_measure(const struct timeline *timeline, size_t edge, unsigned rule,
		      struct wait *wait);

/* The last of the duty changes that go on from this edge in one direction; else the edge itself. */
size_t timeline_fade_end(const struct timeline *timeline, size_t edge);

/* NULL if the row has none. */
const struct edge *timeline_first_edge(const struct timeline *timeline, unsigned row);

/* Whether the signal was on before this edge. */
bool timeline_was_high(const struct edge *edge);

/* One of panel.info's rules. */
struct timeline_rule timeline_rule_read(const json_t *rule);

/* These write "vcc on" or "duty change", and ">= 300 ms" or "10..50 ms". */
void timeline_describe_edge(const struct edge *edge, char *buffer, size_t size);
void timeline_describe_range(int64_t min_us, int64_t max_us, char *buffer, size_t size);
