/* All that panelctl prints goes through here, so no control character reaches a terminal. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "lib/base/error.h"

#define OUTPUT_LINE_SIZE 2048

/* One line, scrubbed, and cut at OUTPUT_LINE_SIZE. */
void output_line(const char *format, ...) PRINTF(1);
void output_gap(void);

/* A label, and a text that starts at the column. The text is wrapped to the terminal's width. */
void output_entry(const char *label, int column, const char *format, ...) PRINTF(3);

/* One line of ASCII, of any length. */
void output_json(const json_t *value);

/* A line for each key, with the values in a column. */
void output_object(json_t *object);

/* "fault (inverter): message", from the parameters of a panel.event. */
void output_event(const char *prefix, const json_t *event);

void output_error(const struct error *error);

/* Fails if anything printed so far could not be written. */
int output_flush(struct error *error);

/* Appends any value as a person would write it: no quotes or brackets, and "-" for null. */
void value_append(char *buffer, size_t size, json_t *value);

/* An object's string member, or "" if it has none. */
const char *value_text(const json_t *object, const char *key);

/* Whether an object's member is this string. */
bool value_is(const json_t *object, const char *key, const char *text);

/* Whether an object's member is an array that has this string. */
bool value_lists(const json_t *object, const char *key, const char *text);
