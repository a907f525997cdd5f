#include "cli/verify/progress.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/util.h"

#define LONG_FILE_BYTES (2 << 20)
#define LINE_WIDTH 32

void progress_init(struct progress *progress, int fd)
{
	struct stat file;

	*progress = (struct progress){ .shown_percent = -1 };
	if (isatty(STDERR_FILENO) && fstat(fd, &file) == 0 && file.st_size >= LONG_FILE_BYTES)
		progress->file_bytes = file.st_size;
}

void progress_show(struct progress *progress, int64_t bytes)
{
	if (progress->file_bytes == 0)
		return;

	const int64_t in_pass = 100 * MIN(bytes, progress->file_bytes) / progress->file_bytes;
	const int percent = (100 * (int)progress->pass + (int)in_pass) / PROGRESS_PASSES;

	if (percent > progress->shown_percent)
		fprintf(stderr, "\rReading the capture: %d %%", progress->shown_percent = percent);
}

void progress_erase(const struct progress *progress)
{
	if (progress->shown_percent >= 0)
		fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
}
