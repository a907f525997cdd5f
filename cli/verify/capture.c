#include "cli/verify/capture.h"

#include <errno.h>
#include <inttypes.h>

#include "cli/verify/capture-reader.h"

int capture_read(struct capture *capture, FILE *file, double rate_hz,
		 const struct capture_sink *sink, struct error *error)
{
	struct reader reader = { .file = file, .capture = capture, .sink = sink, .error = error };
	int result;

	*capture = (struct capture){ .rate_hz = rate_hz };
	result = reader_next_line(&reader);
	if (result > 0)
		result =
			reader.line[0] == '$' ? reader_read_vcd(&reader) : reader_read_csv(&reader);
	if (result < 0 && reader.line_number)
		return error_prefix(error, result, "line %" PRIu64, reader.line_number);
	if (result < 0)
		return result;
	if (!reader.timed)
		return error_set(error, -ENODATA, "it holds no samples; export it as VCD or CSV");
	return 0;
}
