/*
 * The parts of the summary that panelctl status prints on a terminal. Each says only what the
 * daemon has reported. An older daemon lacks some keys, so any key may be absent.
 */
#pragma once

#include <jansson.h>

#define SUMMARY_COLUMN 14

/* What is wrong, the worst first, and what to do about it. */
void summary_print_problems(const json_t *status);

/* The other facts that have a value. */
void summary_print_facts(json_t *status, const json_t *info);
