/* Checks of all of a profile's rules together: rules-consistency.c and rules-enforcement.c. */
#pragma once

#include "lib/model/config.h"

/* Only the datasheet can say which side of a contradiction is wrong. */
#define RULES_ADVICE \
	"compare the rules and [sequence] with the datasheet, and correct the one that differs"

/* Refuses rules that contradict each other or the sequence, naming them. */
int rules_check(const struct profile *profile, struct error *error);

/*
 * For a config that has passed rules_check and has its wiring: adds the chains, and marks each rule
 * that the daemon cannot enforce as refused. The error describes the first of those. The config
 * can still be run.
 */
int rules_prepare(struct config *config, struct error *error);

/* Whether the daemon enforces the whole rule with this wiring. */
bool rule_is_enforced(const struct config *config, const struct rule *rule);
bool rule_minimum_is_enforced(const struct config *config, const struct rule *rule);
