#include "cli/capture/lines.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/capture/sample-rate.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define SIGROK_META "META samplerate:"
#define BLANK " \t\v\f\x1a" /* the last is DOS's end of file */
#define READ_FAILED (EOF - 1)

int lines_blame(uint64_t number, int code, struct error *error)
{
	return code < 0 ? error_prefix(error, code, "line %" PRIu64, number) : code;
}

static int next_byte(struct lines *lines)
{
	if (lines->used == lines->filled) {
		const ssize_t count =
			pread(lines->fd, lines->chunk, sizeof(lines->chunk), (off_t)lines->offset);

		if (count <= 0)
			return count < 0 ? READ_FAILED : EOF;
		lines->offset += count;
		lines->filled = (size_t)count;
		lines->used = 0;
	}
	return (unsigned char)lines->chunk[lines->used++];
}

/* Some instruments fill the end of a file with zero bytes. */
static int read_line(struct lines *lines, struct error *error)
{
	size_t length = 0;
	int byte = next_byte(lines);

	if (byte == '\n' && lines->after_cr)
		byte = next_byte(lines);
	lines->number += byte != EOF;
	for (; byte > 0 && byte != '\n' && byte != '\r'; byte = next_byte(lines)) {
		if (length == sizeof(lines->text) - 1)
			return error_set(error, -E2BIG,
					 "it is over %zu bytes long; export fewer channels",
					 length);
		lines->text[length++] = (char)byte;
	}
	if (byte == 0) {
		while (byte == 0)
			byte = next_byte(lines);
		if (byte >= 0)
			return error_set(error, -EINVAL,
					 "this is not text; export the capture as VCD or CSV");
	}
	if (byte == READ_FAILED)
		return error_set(error, -EIO, "cannot read: %s", strerror(errno));
	lines->after_cr = byte == '\r';
	lines->text[length] = '\0';
	return length > 0 || byte != EOF;
}

int lines_next(struct lines *lines, struct error *error)
{
	char *text = lines->text;
	int result;

	while ((result = read_line(lines, error)) > 0) {
		while (strncmp(text, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
			memmove(text, text + strlen(BYTE_ORDER_MARK),
				strlen(text) + 1 - strlen(BYTE_ORDER_MARK));
		/* sigrok-cli writes this into either format when it converts a file. */
		if (strncmp(text, SIGROK_META, strlen(SIGROK_META)) == 0)
			lines->sigrok_rate_hz = sample_rate_parse(text + strlen(SIGROK_META));
		else if (text[strspn(text, BLANK)])
			break;
	}
	return lines_blame(lines->number, result, error);
}
