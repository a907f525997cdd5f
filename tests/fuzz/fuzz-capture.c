/* An instrument's export, through all of verify. The input's length chooses the options. */
#include <math.h>
#include <unistd.h>

#include "cli/capture/capture-file.h"
#include "cli/capture/sample-rate.h"
#include "cli/verify/report.h"
#include "tests/fuzz/support/support.h"

#define MODULE_WITH_EDGES 1

struct watch {
	bool begun;
	uint64_t wanted;
	int64_t at_ns;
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

static int on_sample(void *context, const struct sample *sample, struct error *error)
{
	struct watch *watch = context;

	REQUIRE(sample->channel < CAPTURE_MAX_CHANNELS && watch->wanted & BIT(sample->channel));
	REQUIRE(sample->at_ns >= watch->at_ns && sample->at_ns <= CAPTURE_MAX_NS);
	REQUIRE(!isnan(sample->value));
	watch->at_ns = sample->at_ns;
	return 0;
}

static void read_samples(int fd, const struct capture_options *options)
{
	struct watch watch = { 0 };
	const struct capture_sink sink = { on_begin, on_sample, NULL, &watch };
	struct error error = { "" };
	struct capture capture;

	if (capture_read(&capture, fd, options, &sink, &error) < 0)
		require_message(&error);
	else
		REQUIRE(watch.begun && capture.sample_ns >= 1 && capture.end_ns >= watch.at_ns);
}

static void verify(int fd, const struct capture_options *options)
{
	struct verification *verification = calloc(1, sizeof(*verification));
	struct error error = { "" };

	REQUIRE(verification);
	verification->config = module_get(MODULE_WITH_EDGES)->config;
	REQUIRE(channel_map_parse_thresholds(&verification->map, &verification->config.profile,
					     NULL, &error) == 0);
	if (verification_run(verification, fd, options, &error) < 0)
		require_message(&error);
	else
		json_decref(require_writable(report_new(verification)));
	free(verification);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct capture_options options = {
		.rate_hz = size % 3 == 1 ? 1e6 : 0,
		.time_unit_ns = size % 5 == 1 ? 1e6 : 0,
	};
	struct error error = { "" };
	const int fd = capture_open(input_file(data, size), &error);

	if (fd < 0) {
		require_message(&error);
	} else {
		read_samples(fd, &options);
		verify(fd, &options);
		close(fd);
	}

	char *text = input_text(data, size);
	const double rate_hz = sample_rate_parse(text);

	REQUIRE(rate_hz == 0 || (rate_hz >= SAMPLE_RATE_MIN_HZ && rate_hz <= SAMPLE_RATE_MAX_HZ));
	free(text);
	return 0;
}
