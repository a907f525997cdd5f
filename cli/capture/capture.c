#include "cli/capture/capture.h"

#include <errno.h>
#include <stdlib.h>

#include "cli/capture/csv.h"
#include "cli/capture/vcd.h"
#include "lib/base/text.h"

int capture_read(struct capture *capture, int fd, const struct capture_options *options,
		 const struct capture_sink *sink, struct error *error)
{
	struct reader reader = {
		.fd = fd, .options = options, .capture = capture, .sink = sink, .error = error
	};
	struct lines lines = { .fd = fd };
	int result = lines_next(&lines, error);

	*capture = (struct capture){ .rate_hz = options->rate_hz };
	if (result > 0)
		result = text_trim(lines.text)[0] == '$' ? vcd_read(&reader) : csv_read(&reader);
	if (result < 0)
		return result;
	if (!reader.timed)
		return error_set(error, -ENODATA, "it holds no samples; export it as VCD or CSV");
	return 0;
}
