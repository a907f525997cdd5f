#include "cli/capture/reader.h"

#include <errno.h>
#include <math.h>

#include "lib/base/text.h"

/* Instruments write 9.9e37 for a value beyond their range. */
#define OVER_RANGE 1e30L

int reader_next_line(struct reader *reader, struct lines *lines)
{
	if (reader->sink->progress && lines->offset > reader->reported_bytes) {
		reader->reported_bytes = lines->offset;
		reader->sink->progress(reader->sink->context, lines->offset);
	}
	return lines_next(lines, reader->error);
}

int reader_add_channel(struct reader *reader, const char *name)
{
	struct capture *capture = reader->capture;

	if (capture->channel_count == CAPTURE_MAX_CHANNELS)
		return error_set(reader->error, -E2BIG, "over %d channels; export fewer",
				 CAPTURE_MAX_CHANNELS);
	if (!text_copy(capture->names[capture->channel_count], CAPTURE_NAME_SIZE, name))
		return error_set(reader->error, -E2BIG,
				 "a channel's name is over %d bytes long; shorten it",
				 CAPTURE_NAME_SIZE - 1);
	text_sanitize(capture->names[capture->channel_count++]);
	return 0;
}

int reader_begin(struct reader *reader, double file_rate_hz, double tick_ns)
{
	struct capture *capture = reader->capture;

	if (capture->channel_count == 0)
		return error_set(reader->error, -EINVAL,
				 "no channel is declared; export the channels with the times");
	if (capture->rate_hz == 0)
		capture->rate_hz = file_rate_hz;

	double sample_ns = capture->rate_hz > 0 ? 1e9 / capture->rate_hz : 0;

	/* Samples between two ticks were rounded to a tick, which adds to the uncertainty. */
	if (tick_ns > 0 && (sample_ns == 0 || fabs(remainder(sample_ns, tick_ns)) > 1e-6))
		sample_ns += tick_ns;
	capture->sample_ns = (int64_t)ceil(MAX(sample_ns - 1e-3, 1));
	return reader->sink->begin(reader->sink->context, capture, &reader->wanted, reader->error);
}

int reader_set_time(struct reader *reader, long double time_ns)
{
	int64_t at_ns;

	if (!reader->timed)
		reader->origin_ns = time_ns;
	reader->timed = true;
	time_ns -= reader->origin_ns;
	if (!(time_ns <= (long double)CAPTURE_MAX_NS))
		return error_set(reader->error, -ERANGE,
				 "the time is over ten years from the start; check its unit");
	at_ns = time_ns < 0 ? -1 : (int64_t)(time_ns + 0.5L);
	if (at_ns < reader->capture->end_ns)
		return error_set(reader->error, -EINVAL,
				 "the time runs backwards; export one capture to a file, with the "
				 "earliest sample first");
	reader->capture->end_ns = at_ns;
	return 0;
}

int reader_set_value(struct reader *reader, unsigned channel, const struct cell *cell, double scale)
{
	struct sample sample = {
		.at_ns = reader->capture->end_ns,
		.channel = channel,
		.kind = cell->kind == CELL_FLOATING ? SAMPLE_FLOATING : SAMPLE_UNKNOWN,
	};

	if (!(reader->wanted & BIT(channel)))
		return 0;
	if (cell->kind == CELL_NUMBER) {
		sample.kind = SAMPLE_VALUE;
		if (fabsl(cell->number) >= OVER_RANGE)
			sample.value = cell->number > 0 ? (double)INFINITY : -(double)INFINITY;
		else
			sample.value =
				(double)cell->number *
				(cell->unit.quantity == QUANTITY_VOLTS ? cell->unit.scale : scale);
	}
	return reader->sink->sample(reader->sink->context, &sample, reader->error);
}
