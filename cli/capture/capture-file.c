#include "cli/capture/capture-file.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"

#define CHUNK_SIZE 16384
#define START_SIZE 64

/* /tmp is often held in memory. */
#define DEFAULT_FOLDER "/var/tmp"

static const char *temporary_folder(void)
{
	const char *folder = getenv("TMPDIR");

	return folder && *folder ? folder : DEFAULT_FOLDER;
}

static int refuse_copy(struct error *error)
{
	return error_set(error, -EIO,
			 "cannot copy it to %s: %s; set TMPDIR to a folder with room for it",
			 temporary_folder(), strerror(errno));
}

static int open_temporary(struct error *error)
{
	char path[PATH_MAX] = "";

	text_append(path, sizeof(path), "%s/panelctl-XXXXXX", temporary_folder());

	const int fd = mkostemp(path, O_CLOEXEC);
	if (fd < 0)
		return refuse_copy(error);
	unlink(path);
	return fd;
}

static int write_all(int fd, const char *bytes, size_t size, struct error *error)
{
	for (ssize_t written; size > 0; bytes += written, size -= (size_t)written)
		if ((written = write(fd, bytes, size)) < 0)
			return refuse_copy(error);
	return 0;
}

/* With a converter, a character that the end of a chunk cuts is kept for the next chunk. */
static int copy_chunks(int from, int to, const iconv_t *converter, struct error *error)
{
	char chunk[CHUNK_SIZE], converted[2 * CHUNK_SIZE];
	size_t left = 0;
	ssize_t count = 0;
	int result = 0;

	while (result == 0 && (count = read(from, chunk + left, sizeof(chunk) - left)) > 0) {
		char *in = chunk, *out = converted;
		size_t room = sizeof(converted);

		if (!converter) {
			result = write_all(to, chunk, (size_t)count, error);
			continue;
		}
		left += (size_t)count;
		if (iconv(*converter, &in, &left, &out, &room) == (size_t)-1 && errno != EINVAL)
			return error_set(error, -EILSEQ, "its UTF-16 is damaged; export it again");
		memmove(chunk, in, left);
		result = write_all(to, converted, (size_t)(out - converted), error);
	}
	return count < 0 ? error_set(error, -EIO, "cannot read: %s", strerror(errno)) : result;
}

/* Closes the descriptor, and returns that of the copy. */
static int replace_by_copy(int fd, const iconv_t *converter, struct error *error)
{
	const int copy = open_temporary(error);
	const int result = copy < 0 ? copy : copy_chunks(fd, copy, converter, error);

	close(fd);
	if (result < 0 && copy >= 0)
		close(copy);
	return result < 0 ? result : copy;
}

static int convert(int fd, const char *encoding, struct error *error)
{
	iconv_t converter = iconv_open("UTF-8", encoding);

	if ((intptr_t)converter == -1) {
		close(fd);
		return error_set(error, -EIO, "this system cannot read %s; save it as UTF-8",
				 encoding);
	}
	lseek(fd, 0, SEEK_SET);
	fd = replace_by_copy(fd, &converter, error);
	iconv_close(converter);
	return fd;
}

/* Without a byte-order mark, every second byte of ASCII in UTF-16 is zero. */
static const char *find_encoding(const char start[START_SIZE])
{
	if (memcmp(start, "\xff\xfe", 2) == 0 || (start[0] && !start[1] && start[2] && !start[3]))
		return "UTF-16LE";
	if (memcmp(start, "\xfe\xff", 2) == 0 || (!start[0] && start[1] && !start[2] && start[3]))
		return "UTF-16BE";
	return NULL;
}

/* For the binary files that people most often give in place of an export. */
static const char *find_remedy(const char start[START_SIZE])
{
	static const struct {
		size_t offset;
		const char *mark, *remedy;
	} formats[] = {
		{ 30, "version",
		  "this is a sigrok session; convert it with: sigrok-cli -i FILE.sr -O vcd -o "
		  "FILE.vcd" },
		{ 0, "PK\3\4",
		  "this is a ZIP archive, such as a session or a workbook; export it as VCD or "
		  "CSV" },
		{ 0, "\x1f\x8b", "this is compressed; unpack it with gunzip" },
		{ 0, "\xd0\xcf\x11\xe0", "this is a workbook; save it as CSV" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (memcmp(start + formats[i].offset, formats[i].mark, strlen(formats[i].mark)) ==
			    0 &&
		    (formats[i].offset == 0 || memcmp(start, "PK\3\4", 4) == 0))
			return formats[i].remedy;
	return NULL;
}

int capture_open(const char *path, struct error *error)
{
	char start[START_SIZE] = "";
	int fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
					: open(path, O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		return error_set(error, -EIO, "cannot open: %s", strerror(errno));
	if (lseek(fd, 0, SEEK_CUR) != 0 && (fd = replace_by_copy(fd, NULL, error)) < 0)
		return fd;

	const ssize_t size = pread(fd, start, sizeof(start), 0);
	const char *remedy = size < 0 ? strerror(errno) : find_remedy(start);
	const char *encoding = size >= 4 ? find_encoding(start) : NULL;

	if (remedy) {
		close(fd);
		return error_set(error, -EIO, "%s", remedy);
	}
	return encoding ? convert(fd, encoding, error) : fd;
}
