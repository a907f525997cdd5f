/* Reads a profile's [rules], one line at a time. rules.h checks them together. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/profile.h"

/* Its field is the whole profile, with the signals read. */
key_parser key_rule;

/* Reads "MIN" or "MIN..MAX". The first form does not change the rule's maximum. */
int rule_parse_wait(char *text, struct rule *rule, struct error *error);
key_parser key_edge_limit;
