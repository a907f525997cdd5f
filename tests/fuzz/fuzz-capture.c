/* A logic analyser's export. An input of odd length comes with a sample rate. */
#include <math.h>

#include "cli/verify/capture.h"
#include "cli/verify/sample-rate.h"
#include "tests/fuzz/support/support.h"

struct watch {
	bool begun;
	uint64_t wanted, seen;
	int64_t at_ns;
	double values[CAPTURE_MAX_CHANNELS];
};

static int on_begin(void *context, const struct capture *capture, uint64_t *wanted,
		    struct error *error)
{
	struct watch *watch = context;

	REQUIRE(!watch->begun && capture->channel_count <= CAPTURE_MAX_CHANNELS);
	watch->begun = true;
	for (unsigned i = 0; i < capture->channel_count; i++) {
		json_decref(require_writable(json_pack("[s]", capture->names[i])));
		if (i % 4 != 3)
			watch->wanted |= BIT(i);
	}
	*wanted = watch->wanted;
	return 0;
}

static int on_change(void *context, int64_t at_ns, unsigned channel, double value,
		     struct error *error)
{
	struct watch *watch = context;

	REQUIRE(channel < CAPTURE_MAX_CHANNELS && watch->wanted & BIT(channel));
	REQUIRE(at_ns >= watch->at_ns && at_ns <= CAPTURE_MAX_NS);
	REQUIRE(!(watch->seen & BIT(channel)) ||
		(isnan(value) ? !isnan(watch->values[channel]) : value != watch->values[channel]));
	watch->seen |= BIT(channel);
	watch->values[channel] = value;
	watch->at_ns = at_ns;
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	FILE *file = fopen(input_file(data, size), "re");
	struct watch watch = { 0 };
	const struct capture_sink sink = { on_begin, on_change, &watch };
	struct error error = { "" };
	struct capture capture;

	REQUIRE(file);
	if (capture_read(&capture, file, size % 2 ? 1e6 : 0, &sink, &error) < 0)
		require_message(&error);
	else
		REQUIRE(watch.begun && capture.sample_ns >= 1 && capture.end_ns >= watch.at_ns);
	fclose(file);

	char *text = input_text(data, size);
	const double rate_hz = sample_rate_parse(text);

	REQUIRE(rate_hz == 0 || (rate_hz >= SAMPLE_RATE_MIN_HZ && rate_hz <= SAMPLE_RATE_MAX_HZ));
	free(text);
	return 0;
}
