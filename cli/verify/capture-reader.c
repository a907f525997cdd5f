#include "cli/verify/capture-reader.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/verify/sample-rate.h"
#include "lib/base/text.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define SIGROK_META "META samplerate:"

double reader_unit_ns(const char *unit)
{
	static const struct {
		const char *symbol, *name;
		double ns;
	} units[] = {
		{ "s", "seconds", 1e9 },        { "ms", "milliseconds", 1e6 },
		{ "us", "microseconds", 1e3 },  { "\xc2\xb5s", "\xce\xbcs", 1e3 },
		{ "ns", "nanoseconds", 1 },     { "ps", "picoseconds", 1e-3 },
		{ "fs", "femtoseconds", 1e-6 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (strcasecmp(unit, units[i].symbol) == 0 || strcasecmp(unit, units[i].name) == 0)
			return units[i].ns;
	return 0;
}

bool reader_parse_value(const char *text, double *value)
{
	char *end;

	if (text[0] && !text[1] && strchr("01xXzZ", text[0])) {
		*value = text[0] == '0' ? 0 : text[0] == '1' ? 1 : (double)NAN;
		return true;
	}
	*value = strtod(text, &end);
	return end != text && !*end && isfinite(*value);
}

static int read_line(struct reader *reader)
{
	size_t length = 0;
	int byte = getc_unlocked(reader->file);

	reader->line_number += byte != EOF;
	for (; byte != EOF && byte != '\n'; byte = getc_unlocked(reader->file)) {
		if (byte == '\0')
			return error_set(
				reader->error, -EINVAL,
				"this is not UTF-8 text; export the capture as VCD or CSV");
		if (length == sizeof(reader->buffer) - 1)
			return error_set(reader->error, -E2BIG,
					 "it is over %zu bytes long; export fewer channels",
					 length);
		reader->buffer[length++] = (char)byte;
	}
	if (ferror(reader->file))
		return error_set(reader->error, -EIO, "cannot read: %s", strerror(errno));
	reader->buffer[length] = '\0';
	return length > 0 || byte != EOF;
}

int reader_next_line(struct reader *reader)
{
	int result;

	while ((result = read_line(reader)) > 0) {
		char *line = reader->buffer;

		if (strncmp(line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
			line += strlen(BYTE_ORDER_MARK);
		reader->line = text_trim(line);
		/* sigrok-cli writes this into either format when it converts a file. */
		if (strncmp(reader->line, SIGROK_META, strlen(SIGROK_META)) == 0)
			reader->file_rate_hz =
				sample_rate_parse(reader->line + strlen(SIGROK_META));
		else if (reader->line[0])
			break;
	}
	return result;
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

/* Samples between two ticks were rounded to a tick, which adds to the uncertainty. */
void reader_set_tick(struct reader *reader, double tick_ns)
{
	const double rate_hz = reader->capture->rate_hz;
	double sample_ns = rate_hz > 0 ? 1e9 / rate_hz : 0;

	if (tick_ns > 0 && (sample_ns == 0 || fabs(remainder(sample_ns, tick_ns)) > 1e-6))
		sample_ns += tick_ns;
	reader->tick_ns = tick_ns;
	reader->capture->sample_ns = (int64_t)ceil(MAX(sample_ns, 1));
}

int reader_begin(struct reader *reader)
{
	struct capture *capture = reader->capture;
	int result;

	if (capture->channel_count == 0)
		return error_set(reader->error, -EINVAL,
				 "no channel is declared; export the digital channels");
	if (capture->rate_hz == 0)
		capture->rate_hz = reader->file_rate_hz;
	reader_set_tick(reader, reader->tick_ns);
	result =
		reader->sink->begin(reader->sink->context, capture, &reader->wanted, reader->error);
	if (result < 0)
		reader->line_number = 0; /* the error is not about a line */
	return result;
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
				 "the time runs backwards; export one capture to a file");
	reader->capture->end_ns = at_ns;
	return 0;
}

int reader_set_value(struct reader *reader, unsigned channel, double value)
{
	const double before = reader->values[channel];
	const bool same = value == before || (isnan(value) && isnan(before));

	if (!(reader->wanted & BIT(channel)) || (same && reader->known & BIT(channel)))
		return 0;
	reader->known |= BIT(channel);
	reader->values[channel] = value;
	return reader->sink->change(reader->sink->context, reader->capture->end_ns, channel, value,
				    reader->error);
}
