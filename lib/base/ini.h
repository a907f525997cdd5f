/* The syntax of configs and profiles: sections, keys, quotes and comments. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

#define INI_MAX_ENTRIES 1024
#define INI_VALUE_SIZE 1024

struct ini_entry {
	const char *section;
	const char *key; /* NULL on a section's own line */
	const char *raw; /* all that follows the '=' */
	unsigned line;
};

struct ini {
	const char *path; /* borrowed; for messages */
	const char *list_section;
	char *text;
	struct ini_entry *entries;
	unsigned count;
	bool in_use; /* an earlier release may have taken it, so unclear text is not refused */
};

/* When a '#' or ';' in an unquoted value starts a comment. */
enum ini_style {
	INI_PLAIN,  /* after a space */
	INI_PROSE,  /* between spaces; "Screen #2" must be quoted */
	INI_SECRET, /* never; it must be quoted, and no message repeats it */
};

/* Release the result even after a failure. In the list section, which may be NULL, a line with no
 * '=' is a value under the key "". */
int ini_parse(struct ini *ini, const char *path, const char *text, const char *list_section,
	      struct error *error);
void ini_release(struct ini *ini);

/* Letter case does not matter, and '-', '_' and ' ' count as the same. */
bool ini_names_match(const char *a, const char *b);

const struct ini_entry *ini_find(const struct ini *ini, const char *section, const char *key);

/* The value without quotes or comment. */
int ini_value(const struct ini_entry *entry, enum ini_style style, char value[INI_VALUE_SIZE],
	      struct error *error);

/* All from the '#' or ';' that ends the value, or "". Call it only if ini_value has succeeded. */
const char *ini_comment(const struct ini_entry *entry, enum ini_style style);

/* Puts the file, line and key before the text of the error. Returns the code. */
int ini_prefix_error(const struct ini *ini, const struct ini_entry *entry, int code,
		     struct error *error);
