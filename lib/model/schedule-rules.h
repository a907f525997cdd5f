/*
 * Joins the rules of one line, as OpenStreetMap's opening_hours does. The entries that result mean
 * the same when each stands on a line of its own. Where that cannot be, the rule is refused.
 */
#pragma once

#include "lib/model/policy-config.h"

enum rule_joint {
	RULE_REPLACES, /* after ';': the earlier rules, on its days */
	RULE_ADDS,     /* after ',' */
};

int schedule_append(struct schedule *schedule, const struct schedule_entry *entry,
		    struct error *error);

/* After a failure the line's entries are not to be used. */
int schedule_join_rule(struct schedule *line, const struct schedule *rule, enum rule_joint joint,
		       struct error *error);
