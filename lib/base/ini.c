#include "lib/base/ini.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

#define BLANKS " \t"

static int fold(char c)
{
	return c == '-' || c == ' ' ? '_' : tolower((unsigned char)c);
}

bool ini_names_match(const char *a, const char *b)
{
	while (*a && fold(*a) == fold(*b)) {
		a++;
		b++;
	}
	return !*a && !*b;
}

static bool starts_comment(char c)
{
	return c == '#' || c == ';';
}

static bool only_comment(const char *text)
{
	text += strspn(text, BLANKS);
	return !*text || starts_comment(*text);
}

/* Replaces no-break spaces, which text pasted from a web page often has. */
static void replace_no_break_spaces(char *text, const char *until)
{
	char *out = text;
	bool active = true;

	for (; *text; text++) {
		active = active && !strchr(until, *text);
		if (active && text[0] == '\xc2' && text[1] == '\xa0')
			*++text = ' ';
		*out++ = *text;
	}
	*out = '\0';
}

static int parse_section(char *line, struct ini_entry *entry, struct error *error)
{
	char *end = strchr(line, ']');

	if (!end || !only_comment(end + 1))
		return error_set(error, -EINVAL, "write a section as [name], on a line of its own");
	*end = '\0';
	entry->section = text_trim(line + 1);
	return 0;
}

/* The line is not repeated in messages, since it may be the rest of a password. */
static int parse_assignment(const struct ini *ini, char *line, struct ini_entry *entry,
			    struct error *error)
{
	const bool listed = ini->list_section && entry->section &&
			    ini_names_match(entry->section, ini->list_section);
	char *separator = listed ? memchr(line, '=', strcspn(line, "#;")) : strpbrk(line, "=:");

	if (listed && !separator) {
		entry->key = "";
		entry->raw = line;
		return 0;
	}

	if (!separator || separator == line)
		return error_set(error, -EINVAL,
				 "expected \"key = value\", a [section] or a # comment; a value "
				 "cannot go on over several lines");
	*separator = '\0';
	entry->key = text_trim(line);
	entry->raw = text_trim(separator + 1);
	if (!entry->section)
		return error_set(error, -EINVAL,
				 "\"%.64s\" stands before any section; put it under its [section]",
				 entry->key);
	return 0;
}

static int parse_line(struct ini *ini, char *line, unsigned number, struct error *error)
{
	replace_no_break_spaces(line, "=:");
	line = text_trim(line);
	if (only_comment(line))
		return 0;
	if (ini->count == INI_MAX_ENTRIES)
		return error_set(error, -E2BIG, "a file may have at most %d keys", INI_MAX_ENTRIES);

	struct ini_entry *entry = &ini->entries[ini->count];
	*entry = (struct ini_entry){ .section = ini->count ? entry[-1].section : NULL,
				     .line = number };

	const int r = line[0] == '[' ? parse_section(line, entry, error)
				     : parse_assignment(ini, line, entry, error);
	if (r == 0)
		ini->count++;
	return r;
}

int ini_parse(struct ini *ini, const char *path, const char *text, const char *list_section,
	      struct error *error)
{
	*ini = (struct ini){ .path = path,
			     .list_section = list_section,
			     .text = strdup(text),
			     .entries = calloc(INI_MAX_ENTRIES, sizeof(*ini->entries)) };
	if (!ini->text || !ini->entries)
		return error_set(error, -ENOMEM, "out of memory");

	char *next = ini->text;
	for (unsigned number = 1; *next; number++) {
		char *line = next;
		char *end = line + strcspn(line, "\r\n");

		next = end + (end[0] != '\0') + (end[0] == '\r' && end[1] == '\n');
		*end = '\0';

		const int r = parse_line(ini, line, number, error);
		if (r < 0)
			return error_prefix(error, r, "%s:%u", path, number);
	}
	return 0;
}

void ini_release(struct ini *ini)
{
	free(ini->text);
	free(ini->entries);
	*ini = (struct ini){ 0 };
}

const struct ini_entry *ini_find(const struct ini *ini, const char *section, const char *key)
{
	for (unsigned i = 0; i < ini->count; i++) {
		const struct ini_entry *entry = &ini->entries[i];

		if (entry->key && ini_names_match(entry->section, section) &&
		    (!key || ini_names_match(entry->key, key)))
			return entry;
	}
	return NULL;
}

/* The next quote that could close the value: one with at most a comment after it. */
static const char *closing_quote(const char *from, char quote)
{
	const char *at = strchr(from, quote);

	while (at && !only_comment(at + 1))
		at = strchr(at + 1, quote);
	return at;
}

static int quoted_length(const char *raw, enum ini_style style, size_t *length, struct error *error)
{
	const char *end = closing_quote(raw + 1, raw[0]);

	if (!end)
		return error_set(error, -EINVAL,
				 "the value starts with a quote but does not end with one; close "
				 "it, or put the whole in the other kind of quotes");
	if (style == INI_SECRET && closing_quote(end + 1, raw[0]))
		return error_set(error, -EINVAL,
				 "it is unclear which quote ends the value; use the other kind of "
				 "quotes, or password_file");
	if (style == INI_SECRET && starts_comment(end[1]))
		return error_set(error, -EINVAL,
				 "it is unclear whether a comment follows the quote; put a space "
				 "before it, or the whole in the other kind of quotes");
	*length = (size_t)(end - raw - 1);
	if (raw[0] == '"' &&
	    (memmem(raw + 1, *length, "\\\"", 2) || memmem(raw + 1, *length, "\\\\", 2)))
		return error_set(error, -EINVAL,
				 "it is unclear whether a backslash is an escape; put the value in "
				 "single quotes, where each character stands for itself");
	return 0;
}

static int unquoted_length(const char *raw, enum ini_style style, size_t *length,
			   struct error *error)
{
	if (strncmp(raw, "“", 3) == 0 || strncmp(raw, "‘", 3) == 0 || strncmp(raw, "„", 3) == 0)
		return error_set(error, -EINVAL,
				 "the value starts with a curly quote; use straight quotes, around "
				 "it if it is meant");
	for (*length = 0; raw[*length]; ++*length) {
		const char *at = raw + *length;
		const bool space_before = at == raw || isspace((unsigned char)at[-1]);
		const bool space_after = !at[1] || isspace((unsigned char)at[1]);

		if (!starts_comment(*at) || !(space_before || (style == INI_PLAIN && *at == ';')))
			continue;
		if (style == INI_SECRET || (style == INI_PROSE && !space_after))
			return error_set(error, -EINVAL,
					 "it is unclear whether '%c' starts a comment; put the "
					 "value in quotes",
					 *at);
		break;
	}
	return 0;
}

int ini_value(const struct ini_entry *entry, enum ini_style style, char value[INI_VALUE_SIZE],
	      struct error *error)
{
	const char *raw = entry->raw;

	while (strncmp(raw, "\xc2\xa0", 2) == 0) {
		if (style == INI_SECRET)
			return error_set(error, -EINVAL,
					 "the value starts with a no-break space; remove it, or "
					 "put the value in quotes");
		raw += 2 + strspn(raw + 2, BLANKS);
	}

	const bool quoted = raw[0] == '"' || raw[0] == '\'';
	size_t length = 0;
	const int r = quoted ? quoted_length(raw, style, &length, error)
			     : unquoted_length(raw, style, &length, error);

	if (r < 0)
		return r;
	if (length >= INI_VALUE_SIZE)
		return error_set(error, -E2BIG, "the value is longer than the limit of %d bytes",
				 INI_VALUE_SIZE - 1);
	if (!text_is_utf8(raw + quoted, length))
		return error_set(error, -EILSEQ, "the value is not UTF-8; save the file as UTF-8");
	text_copy(value, length + 1, raw + quoted);
	if (!quoted && style != INI_SECRET) {
		replace_no_break_spaces(value, "");
		text_copy(value, INI_VALUE_SIZE, text_trim(value));
	}
	return 0;
}

const char *ini_comment(const struct ini_entry *entry, enum ini_style style)
{
	const char *raw = entry->raw;
	struct error ignored;
	size_t length = 0;

	while (strncmp(raw, "\xc2\xa0", 2) == 0)
		raw += 2 + strspn(raw + 2, BLANKS);
	if (raw[0] != '"' && raw[0] != '\'')
		unquoted_length(raw, style, &length, &ignored);
	else if (quoted_length(raw, style, &length, &ignored) == 0)
		length += 2;
	return raw + length + strspn(raw + length, BLANKS);
}

int ini_prefix_error(const struct ini *ini, const struct ini_entry *entry, int code,
		     struct error *error)
{
	return error_prefix(error, code, "%s:%u%s%.64s", ini->path, entry->line,
			    entry->key[0] ? ": " : "", entry->key);
}
