#include "cli/output.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lib/base/text.h"
#include "protocol/buffer.h"

#define DEFAULT_WIDTH 80
#define MIN_TEXT_WIDTH 20

void output_line(const char *format, ...)
{
	char line[OUTPUT_LINE_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	text_sanitize(line);
	puts(line);
}

void output_gap(void)
{
	putchar('\n');
}

static int terminal_width(void)
{
	struct winsize size = { 0 };

	return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col
									   : DEFAULT_WIDTH;
}

/* The length of the words that fit in the width. The first word is never split. */
static size_t words_within(const char *text, size_t width)
{
	size_t length = 0;

	while (text[length]) {
		const size_t start = length + strspn(text + length, " ");
		const size_t end = start + strcspn(text + start, " ");

		if (end == start || (length && end > width))
			break;
		length = end;
	}
	return length;
}

void output_entry(const char *label, int column, const char *format, ...)
{
	const int width = MAX(terminal_width() - column, MIN_TEXT_WIDTH);
	char text[OUTPUT_LINE_SIZE];
	const char *rest = text;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	do {
		const size_t length = words_within(rest, (size_t)width);

		output_line("%-*s%.*s", column, label, (int)length, rest);
		rest += length + strspn(rest + length, " ");
		label = "";
	} while (*rest);
}

void output_json(const json_t *value)
{
	json_dumpf(value, stdout, DUMP_FLAGS | JSON_ENSURE_ASCII);
	putchar('\n');
}

void output_object(json_t *object)
{
	const char *key = NULL;
	json_t *value = NULL;
	size_t width = 0;

	json_object_foreach(object, key, value)
		width = MAX(width, strlen(key));
	json_object_foreach(object, key, value) {
		char text[OUTPUT_LINE_SIZE] = "";

		value_append(text, sizeof(text), value);
		output_line("%-*s  %s", (int)width, key, text);
	}
}

void output_event(const char *prefix, const json_t *event)
{
	const char *code = value_text(event, "code");

	output_line("%s%s%s%s%s: %s", prefix, value_text(event, "event"), *code ? " (" : "", code,
		    *code ? ")" : "", value_text(event, "message"));
}

void output_error(const struct error *error)
{
	fflush(stdout);
	fprintf(stderr, "panelctl: %s\n", error->text);
}

int output_flush(struct error *error)
{
	if (fflush(stdout) != 0 || ferror(stdout))
		return error_set(error, -EIO, "cannot write the output: %s", strerror(errno));
	return 0;
}

/* Anything nested deeper than a list or an object of plain values is printed as JSON. */
static void member_append(char *buffer, size_t size, const json_t *value)
{
	char json[OUTPUT_LINE_SIZE] = "";

	if (json_is_string(value)) {
		text_append(buffer, size, "%s", json_string_value(value));
	} else if (!value || json_is_null(value)) {
		text_append(buffer, size, "-");
	} else {
		json_dumpb(value, json, sizeof(json) - 1, DUMP_FLAGS);
		text_append(buffer, size, "%s", json);
	}
}

void value_append(char *buffer, size_t size, json_t *value)
{
	const char *key = NULL;
	json_t *member = NULL;
	size_t count = 0;

	json_array_foreach(value, count, member) {
		text_append(buffer, size, "%s", count ? ", " : "");
		member_append(buffer, size, member);
	}
	json_object_foreach(value, key, member) {
		text_append(buffer, size, "%s%s: ", count++ ? ", " : "", key);
		member_append(buffer, size, member);
	}
	if (count == 0)
		member_append(buffer, size, value);
}

const char *value_text(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

bool value_is(const json_t *object, const char *key, const char *text)
{
	return strcmp(value_text(object, key), text) == 0;
}

bool value_lists(const json_t *object, const char *key, const char *text)
{
	const json_t *item = NULL;
	size_t i = 0;

	json_array_foreach(json_object_get(object, key), i, item)
		if (json_is_string(item) && strcmp(json_string_value(item), text) == 0)
			return true;
	return false;
}
