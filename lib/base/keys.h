/* Fills a struct from an INI file by a table of its keys. */
#pragma once

#include "lib/base/ini.h"

struct key;

/* What a parser gets: one value of the file, and the field to store it in. */
struct assignment {
	const struct key *key;
	const char *name; /* as written */
	char *value;      /* the parser may modify it */
	void *field;
	void *target;        /* the whole struct */
	const char *path;    /* of the file */
	const char *comment; /* see ini_comment; the character before it can be read too */
	bool in_use;         /* see struct ini */
};

typedef int key_parser(const struct assignment *assignment, struct error *error);

struct key {
	const char *section;
	const char *name; /* NULL: any name that no other row has */
	key_parser *parse;
	size_t offset, size; /* of the field; without FIELD, the parser gets the whole struct */
	int64_t min, max;
	const char *unit;
	const char *const *choices; /* ends with NULL */
	enum ini_style style;
	/* Whether the text after a ';' that follows no space could be more of the value. */
	bool (*could_continue)(const char *text);
	bool required;
	bool repeats;
};

#define FIELD(type, member) .offset = offsetof(type, member), .size = sizeof(((type *)0)->member)
#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Refuses unknown and repeated keys and sections. */
int keys_check(const struct key *keys, size_t count, const struct ini *ini, struct error *error);

/* Parses in the table's order, so that a parser can rely on the rows above its own. */
int keys_apply(const struct key *keys, size_t count, const struct ini *ini, void *target,
	       struct error *error);

key_parser key_text;     /* char[] */
key_parser key_path;     /* char[], relative to the file's folder */
key_parser key_bool;     /* bool */
key_parser key_choice;   /* an enum, numbered as the choices */
key_parser key_integer;  /* uint32_t within min..max */
key_parser key_real;     /* double within min..max, in the unit */
key_parser key_duration; /* int64_t microseconds within min..max */

/* For could_continue: whether the text starts as a list of single words does. */
bool value_resembles_list(const char *text);

/* Removes and returns the first item of a list, or NULL at its end. Skips empty items. */
char *value_next(char **list, const char *separators);

/* Returns the index of the word, or -EINVAL. */
int value_choice(const char *text, const char *const *choices, struct error *error);

/* A number within min..max. The unit may be left out, and "k" or "M" may stand before "Hz". */
int value_number(const char *text, const char *unit, double min, double max, double *number,
		 struct error *error);
int value_duration(const char *text, int64_t min_us, int64_t max_us, int64_t *duration_us,
		   struct error *error);

/* "LOW..HIGH", each as for value_number. */
int value_range(char *text, const char *unit, double min, double max, double range[2],
		struct error *error);

/* Ends text at the separator. Returns what followed it, trimmed, or NULL if there is none. */
char *value_split(char *text, const char *separator);
