/* Prints the report of a verification for a person. */
#pragma once

#include <jansson.h>

void report_table_print(json_t *report);

/* "10..50 ms" or ">= 1000 ms"; nothing for a check without a limit. */
void report_table_append_limit(char *buffer, size_t size, const json_t *check);
