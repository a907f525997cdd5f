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
	bool min_enforced; /* it may be true even if the maximum is not enforced */
	bool timeout;      /* the maximum is how long paneld waits for a ready input */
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
	bool ready;            /* of a ready input */
	bool good;             /* that input turns good */
	double value;          /* 0..1 */
	int64_t rise_us;       /* the waits that start here count from this much later */
	uint64_t starts, ends; /* a bit for each rule, by its index */
};

/* The strings are borrowed from the JSON that it was built from. */
struct timeline {
	struct timeline_rule rules[PROFILE_MAX_RULES];
	unsigned rule_count;
	const char *rows[PROFILE_MAX_SIGNALS]; /* wired steps and ready inputs, then the others */
	unsigned row_count;
	struct edge *edges; /* oldest first */
	size_t edge_count;
};

enum verdict {
	VERDICT_MET,
	VERDICT_SHORT,
	VERDICT_LATE,
	VERDICT_TIMED_OUT,
};

struct wait {
	size_t from;         /* the edge that it counts from */
	int64_t measured_us; /* without that edge's rise time */
	int64_t min_us;      /* the rule's, or 0 if the wait ends at an input */
	int64_t max_us;      /* the rule's, or NEVER: a maximum applies only to the next edge */
	bool first;          /* no earlier edge ended this wait */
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

/* Empty, or a remark such as " (not enforced)". */
const char *timeline_rule_remark(const struct timeline_rule *rule);

/* These write "vcc on", "pg good" or "duty change", and ">= 300 ms" or "10..50 ms". */
void timeline_describe_edge(const struct edge *edge, char *buffer, size_t size);
void timeline_describe_range(int64_t min_us, int64_t max_us, char *buffer, size_t size);
