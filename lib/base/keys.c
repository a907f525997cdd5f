#include "lib/base/keys.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "lib/base/file.h"
#include "lib/base/text.h"

static const struct key *find_key(const struct key *keys, size_t count,
				  const struct ini_entry *entry)
{
	const struct key *any = NULL;

	for (const struct key *key = keys; key < keys + count; key++) {
		if (!ini_names_match(key->section, entry->section))
			continue;
		if (!key->name)
			any = key;
		else if (!entry->key || ini_names_match(key->name, entry->key))
			return key;
	}
	return any;
}

static int unknown_section(const struct key *keys, size_t count, const char *section,
			   struct error *error)
{
	struct spelling guess = { .word = section };

	for (size_t i = 0; i < count; i++)
		if (i == 0 || strcmp(keys[i].section, keys[i - 1].section) != 0)
			spelling_offer(&guess, keys[i].section);
	return error_set(error, -EINVAL, "unknown section [%.64s]; %s", section,
			 spelling_advice(&guess));
}

static int unknown_key(const struct key *keys, size_t count, const struct ini_entry *entry,
		       struct error *error)
{
	struct spelling guess = { .word = entry->key };

	for (const struct key *key = keys; key < keys + count; key++) {
		if (!key->name)
			continue;
		if (ini_names_match(key->name, entry->key))
			return error_set(error, -EINVAL,
					 "\"%s\" does not belong in [%s]; move it to [%s]",
					 key->name, entry->section, key->section);
		if (ini_names_match(key->section, entry->section))
			spelling_offer(&guess, key->name);
	}
	return error_set(error, -EINVAL, "unknown key \"%.64s\" in [%s]; %s", entry->key,
			 entry->section, spelling_advice(&guess));
}

static int check_entry(const struct key *keys, size_t count, const struct ini *ini,
		       const struct ini_entry *entry, struct error *error)
{
	const struct key *key = find_key(keys, count, entry);

	if (!entry->key)
		return key ? 0 : unknown_section(keys, count, entry->section, error);
	if (!key)
		return unknown_key(keys, count, entry, error);

	const struct ini_entry *first = ini_find(ini, entry->section, entry->key);
	if (first != entry && !key->repeats)
		return error_set(error, -EINVAL,
				 "\"%.64s\" is given twice, first on line %u; keep one", entry->key,
				 first->line);
	return 0;
}

int keys_check(const struct key *keys, size_t count, const struct ini *ini, struct error *error)
{
	for (unsigned i = 0; i < ini->count; i++) {
		const int r = check_entry(keys, count, ini, &ini->entries[i], error);

		if (r < 0)
			return error_prefix(error, r, "%s:%u", ini->path, ini->entries[i].line);
	}
	for (const struct key *key = keys; key < keys + count; key++)
		if (key->required && !ini_find(ini, key->section, key->name))
			return error_set(error, -EINVAL, "%s: [%s] lacks %s; add it", ini->path,
					 key->section, key->name ? key->name : "its keys");
	return 0;
}

static int apply_entry(const struct key *key, const struct ini *ini, const struct ini_entry *entry,
		       void *target, struct error *error)
{
	char value[INI_VALUE_SIZE];
	int r = ini_value(entry, key->style, value, error);
	const char *comment = r == 0 ? ini_comment(entry, key->style) : "";
	const struct assignment assignment = {
		key,    entry->key, value,   (char *)target + key->offset,
		target, ini->path,  comment, ini->in_use,
	};

	if (key->could_continue && !ini->in_use && comment[0] == ';' && comment > entry->raw &&
	    !isspace((unsigned char)comment[-1]) && key->could_continue(comment + 1))
		r = error_set(error, -EINVAL,
			      "it is unclear whether \"%.32s\" is a comment; write ',' for the ';' "
			      "if it is part of the value, or else put a space before the ';'",
			      comment);
	if (r == 0 && key->required && !value[0])
		r = error_set(error, -EINVAL, "the value is missing; write it after the '='");
	if (r == 0)
		r = key->parse(&assignment, error);
	return r < 0 ? ini_prefix_error(ini, entry, r, error) : 0;
}

int keys_apply(const struct key *keys, size_t count, const struct ini *ini, void *target,
	       struct error *error)
{
	int r = 0;

	for (const struct key *key = keys; key < keys + count; key++)
		for (unsigned i = 0; i < ini->count && r == 0; i++)
			if (ini->entries[i].key &&
			    ini_names_match(key->section, ini->entries[i].section) &&
			    find_key(keys, count, &ini->entries[i]) == key)
				r = apply_entry(key, ini, &ini->entries[i], target, error);
	return r;
}

int key_text(const struct assignment *assignment, struct error *error)
{
	if (!text_copy(assignment->field, assignment->key->size, assignment->value))
		return error_set(error, -E2BIG, "the value is longer than the limit of %zu bytes",
				 assignment->key->size - 1);
	return 0;
}

int key_path(const struct assignment *assignment, struct error *error)
{
	if (!assignment->value[0])
		return 0;
	return file_resolve(assignment->path, assignment->value, assignment->field,
			    assignment->key->size, error);
}

int key_bool(const struct assignment *assignment, struct error *error)
{
	if (!text_to_bool(assignment->value, assignment->field))
		return error_set(error, -EINVAL,
				 "\"%.64s\" is neither yes nor no; write one of them",
				 assignment->value);
	return 0;
}

int key_choice(const struct assignment *assignment, struct error *error)
{
	const int choice = value_choice(assignment->value, assignment->key->choices, error);

	if (choice < 0)
		return choice;
	memcpy(assignment->field, &choice, sizeof(choice));
	return 0;
}

int key_integer(const struct assignment *assignment, struct error *error)
{
	const struct key *key = assignment->key;
	const char *text = assignment->value;
	double number = 0;

	/* Only digits: in "1.883", the point may be a thousands separator. */
	if (text[strspn(text, "0123456789")] || !text_to_number(text, &number, NULL) ||
	    number < (double)key->min || number > (double)key->max)
		return error_set(error, -EINVAL,
				 "\"%.64s\" will not do; write a whole number from %lld to %lld",
				 text, (long long)key->min, (long long)key->max);
	*(uint32_t *)assignment->field = (uint32_t)number;
	return 0;
}

int key_real(const struct assignment *assignment, struct error *error)
{
	const struct key *key = assignment->key;

	return value_number(assignment->value, key->unit, (double)key->min, (double)key->max,
			    assignment->field, error);
}

int key_duration(const struct assignment *assignment, struct error *error)
{
	return value_duration(assignment->value, assignment->key->min, assignment->key->max,
			      assignment->field, error);
}

bool value_resembles_list(const char *text)
{
	text += strspn(text, " \t");

	const size_t length = strcspn(text, " \t,;#");
	const char next = text[length + strspn(text + length, " \t")];

	return length > 0 && (!next || strchr(",;#", next));
}

char *value_next(char **list, const char *separators)
{
	while (*list) {
		char *item = text_trim(strsep(list, separators));

		if (*item)
			return item;
	}
	return NULL;
}

char *value_split(char *text, const char *separator)
{
	char *at = strstr(text, separator);

	if (!at)
		return NULL;
	*at = '\0';
	text_trim(text);
	return text_trim(at + strlen(separator));
}

int value_choice(const char *text, const char *const *choices, struct error *error)
{
	char known[256] = "";

	for (int i = 0; choices[i]; i++) {
		if (ini_names_match(text, choices[i]))
			return i;
		text_list(known, sizeof(known), choices[i]);
	}
	return error_set(error, -EINVAL, "\"%.64s\" is unknown; write one of: %s", text, known);
}

int value_number(const char *text, const char *unit, double min, double max, double *number,
		 struct error *error)
{
	const char *given = "";
	const bool numeric = text_to_number(text, number, &given);

	if (strcmp(unit, "Hz") == 0 &&
	    (strcasecmp(given, "kHz") == 0 || strcasecmp(given, "MHz") == 0))
		*number *= strcasecmp(given++, "kHz") == 0 ? 1e3 : 1e6;
	if (strncmp(given, "°", strlen("°")) == 0)
		given += strlen("°");
	if (!numeric || (*given && strcasecmp(given, unit) != 0) || *number < min || *number > max)
		return error_set(error, -EINVAL,
				 "\"%.64s\" will not do; write a number from %.10g%s to %.10g%s, "
				 "with a point for decimals",
				 text, min, unit, max, unit);
	return 0;
}

int value_duration(const char *text, int64_t min_us, int64_t max_us, int64_t *duration_us,
		   struct error *error)
{
	if (!text_to_duration(text, duration_us))
		return error_set(error, -EINVAL,
				 "\"%.64s\" is no duration; write a number and its unit, with a "
				 "point for decimals: 600ms, 0.6s, 5min, 2h",
				 text);
	if (*duration_us < min_us || *duration_us > max_us)
		return error_set(error, -ERANGE, "%.64s is out of range; choose from %gs to %gs",
				 text, (double)min_us / SECOND, (double)max_us / SECOND);
	return 0;
}

int value_range(char *text, const char *unit, double min, double max, double range[2],
		struct error *error)
{
	const char *high = value_split(text, "..");

	if (!high)
		return error_set(error, -EINVAL, "\"%.64s\" is no range; write LOW..HIGH", text);

	const int r = value_number(text, unit, min, max, &range[0], error);
	return r < 0 ? r : value_number(high, unit, range[0], max, &range[1], error);
}
