#include "lib/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"

static ssize_t read_bytes(const char *path, char *buffer, size_t size)
{
	/* A FIFO with no writer reads as empty instead of blocking in open. */
	const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);

	if (fd < 0)
		return -errno;
	fcntl(fd, F_SETFL, 0);

	FILE *file = fdopen(fd, "r");
	if (!file) {
		close(fd);
		return -ENOMEM;
	}

	const size_t length = fread(buffer, 1, size, file);
	const ssize_t r = ferror(file) ? -errno : (ssize_t)length;

	fclose(file);
	return r;
}

static size_t put_utf8(char *out, uint32_t code)
{
	static const uint8_t leads[] = { 0, 0, 0xc0, 0xe0, 0xf0 };
	const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;

	for (size_t i = length - 1; i > 0; i--, code >>= 6)
		out[i] = (char)(0x80 | (code & 0x3f));
	out[0] = (char)(leads[length] | code);
	return length;
}

/* Small systems lack the UTF-16 module of iconv. A lone surrogate stays invalid. */
static size_t decode_utf16(const uint8_t *bytes, size_t length, bool big_endian, char *out)
{
	size_t written = 0;
	uint32_t previous = 0;

	for (size_t i = 0; i + 1 < length; i += 2) {
		uint32_t code = (uint32_t)bytes[i + !big_endian] << 8 | bytes[i + big_endian];

		if (previous >> 10 == 0x36 && code >> 10 == 0x37) {
			written -= 3;
			code = 0x10000 + ((previous & 0x3ff) << 10 | (code & 0x3ff));
		}
		written += put_utf8(out + written, code);
		previous = code;
	}
	return written;
}

/* out has room for twice the length. */
static size_t decode(const uint8_t *bytes, size_t length, char *out)
{
	if (length >= 2 && length % 2 == 0) {
		if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
			return decode_utf16(bytes, length, false, out);
		if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
			return decode_utf16(bytes, length, true, out);
	}
	memcpy(out, bytes, length);
	return length;
}

int file_decode_text(const char *path, const char *bytes, size_t length, char **text,
		     struct error *error)
{
	static const char mark[] = "\xef\xbb\xbf";
	char *out = calloc(2, length + 1);

	if (!out)
		return error_set(error, -ENOMEM, "out of memory");
	length = decode((const uint8_t *)bytes, length, out);
	if (strlen(out) != length) {
		free(out);
		return error_set(error, -EILSEQ, "%s holds NUL bytes; save it as UTF-8 text", path);
	}

	const char *start = out;
	while (strncmp(start, mark, strlen(mark)) == 0)
		start += strlen(mark);
	memmove(out, start, strlen(start) + 1);
	*text = out;
	return 0;
}

int file_read_text(const char *path, char **text, struct error *error)
{
	char *bytes = calloc(1, FILE_MAX_BYTES + 1);
	const ssize_t length = bytes ? read_bytes(path, bytes, FILE_MAX_BYTES + 1) : -ENOMEM;
	int r = 0;

	if (length < 0)
		r = error_set(error, (int)length, "cannot read %s: %s", path,
			      strerror((int)-length));
	else if ((size_t)length > FILE_MAX_BYTES)
		r = error_set(error, -EFBIG,
			      "%s is larger than the limit of %zu KiB; is it the right file?", path,
			      FILE_MAX_BYTES / 1024);
	else
		r = file_decode_text(path, bytes, (size_t)length, text, error);
	free(bytes);
	return r;
}

int file_resolve(const char *beside, const char *path, char *buffer, size_t size,
		 struct error *error)
{
	const char *slash = beside && path[0] != '/' ? strrchr(beside, '/') : NULL;

	buffer[0] = '\0';
	if (!text_append(buffer, size, "%.*s%s", slash ? (int)(slash + 1 - beside) : 0,
			 slash ? beside : "", path))
		return error_set(error, -ENAMETOOLONG,
				 "the path is longer than %zu bytes; use a shorter one", size - 1);
	return 0;
}
