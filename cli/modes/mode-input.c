#include "cli/modes/mode-input.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/modes/edid.h"
#include "cli/modes/mode-text.h"
#include "lib/base/file.h"
#include "lib/base/text.h"
#include "lib/model/modeline.h"

/* A script may have inherited a pipe that nobody writes to. */
#define PIPE_WAIT_MS 5000

#define DEVICE_TREE_MAGIC "\xd0\x0d\xfe\xed"

bool mode_input_is_piped(void)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	struct stat status;

	return fstat(input.fd, &status) == 0 &&
	       (S_ISFIFO(status.st_mode) || S_ISREG(status.st_mode)) &&
	       poll(&input, 1, PIPE_WAIT_MS) > 0 && ungetc(getc(stdin), stdin) != EOF;
}

static int parse_text(const char *name, const char *bytes, size_t length, struct mode_list *list,
		      struct error *error)
{
	struct mode_entry *first = &list->entries[0];
	char *text = NULL;

	if (length >= 4 && memcmp(bytes, DEVICE_TREE_MAGIC, 4) == 0)
		return error_set(error, -EINVAL,
				 "%s is a compiled device tree; give what \"dtc -O dts\" prints",
				 name);

	const int r = file_decode_text(name, bytes, length, &text, error);

	if (r == -EILSEQ)
		return error_set(error, r,
				 "%s is neither text nor an EDID, which starts with 00 ff ff ff ff "
				 "ff ff 00; is it the right file?",
				 name);
	if (r < 0)
		return r;
	/* What the daemon takes as one modeline means the same here. */
	if (modeline_parse(text, &first->mode, error) == 0) {
		text_copy(first->source, sizeof(first->source), "modeline");
		first->readable = true;
		list->count = list->readable_count = 1;
	} else {
		mode_text_read(text, list);
	}
	free(text);
	return 0;
}

int mode_input_parse(const char *name, const char *bytes, size_t length, struct mode_list *list,
		     struct error *error)
{
	int r = 0;

	if (length == 0)
		return error_set(
			error, -ENODATA,
			"%s is empty; a connector has an EDID only while a display sends one",
			name);
	if (length > MODE_INPUT_MAX_BYTES)
		return error_set(error, -EFBIG,
				 "%s is larger than the limit of %zu MiB; give only the modes",
				 name, MODE_INPUT_MAX_BYTES >> 20);
	if (edid_has_header((const uint8_t *)bytes, length))
		edid_read((const uint8_t *)bytes, length, list);
	else
		r = parse_text(name, bytes, length, list, error);
	if (r < 0)
		return r;
	if (list->overflowed)
		return error_set(error, -E2BIG,
				 "%s has more than the limit of %d modes; give fewer", name,
				 MODE_LIST_MAX);
	if (list->count == 0)
		return error_set(
			error, -EINVAL,
			"%s has no mode with timings; give a modeline (a clock in MHz and eight "
			"timings), an EDID, a device tree's timing node, hdmi_timings, Xorg's log, "
			"or the output of cvt, xrandr --verbose, edid-decode, modetest or fbset",
			name);
	if (list->readable_count == 0)
		return error_set(error, -EINVAL, "%s: %s", list->entries[0].source,
				 list->entries[0].remark);
	return 0;
}

/* Reads to the end, since a file in sysfs reports no size. */
static int read_file(const char *path, char *bytes, struct mode_list *list, struct error *error)
{
	FILE *file = path ? fopen(path, "re") : stdin;
	const char *name = path ? path : "standard input";
	const size_t length = file ? fread(bytes, 1, MODE_INPUT_MAX_BYTES + 1, file) : 0;
	const int r = !file || ferror(file)
			      ? error_set(error, -EIO, "cannot read %s: %s", name, strerror(errno))
			      : mode_input_parse(name, bytes, length, list, error);

	if (path && file)
		fclose(file);
	return r;
}

static int read_words(char *const *words, size_t count, char *bytes, struct mode_list *list,
		      struct error *error)
{
	size_t length = 0;

	if (count > 1 && access(words[0], F_OK) == 0 && access(words[1], F_OK) == 0)
		return error_set(error, -EINVAL, "%s and %s are both files; give one at a time",
				 words[0], words[1]);
	for (size_t i = 0; i < count && length <= MODE_INPUT_MAX_BYTES; i++)
		length += (size_t)snprintf(bytes + length, MODE_INPUT_MAX_BYTES + 1 - length, "%s ",
					   words[i]);
	return mode_input_parse("the text", bytes, length, list, error);
}

/* A mode has spaces, unless it is an EDID in hexadecimal. */
static bool is_path(const char *word)
{
	return access(word, F_OK) == 0 ||
	       (word[0] && !strpbrk(word, " \t\r\n") && strlen(word) < 2 * EDID_BLOCK_BYTES);
}

int mode_input_read(char *const *words, size_t count, struct mode_list *list, struct error *error)
{
	char *bytes = malloc(MODE_INPUT_MAX_BYTES + 1);
	int r = 0;

	if (!bytes)
		r = error_set(error, -ENOMEM, "out of memory");
	else if (count == 0 || (count == 1 && strcmp(words[0], "-") == 0))
		r = read_file(NULL, bytes, list, error);
	else if (count == 1 && is_path(words[0]))
		r = read_file(words[0], bytes, list, error);
	else
		r = read_words(words, count, bytes, list, error);
	free(bytes);
	return r;
}
