/* panelctl verify: passes a capture's channels to the PWM decoder and the rule checker. */
#include "cli/verify/verify.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/verify/report.h"
#include "cli/verify/sample-rate.h"
#include "lib/config/load.h"

#define NS_PER_US 1000

/* A file that gives no rate may still print its times more finely than they were sampled. */
#define UNKNOWN_SAMPLE_NS 1000

static int begin(void *context, const struct capture *capture, uint64_t *wanted,
		 struct error *error)
{
	struct verification *verification = context;
	const struct profile *profile = &verification->config.profile;
	const int result = channel_map_resolve(&verification->map, profile, capture, error);

	if (result < 0)
		return result;
	rule_checker_init(&verification->checker, profile, verification->map.mapped);
	FOR_EACH_BIT(signal, verification->map.mapped) {
		*wanted |= BIT(verification->map.channels[signal]);
		if (profile->signals[signal].kind == SIGNAL_PWM)
			pwm_decoder_init(&verification->decoder, &verification->checker, signal);
	}
	return 0;
}

static int advance(struct verification *verification, int64_t now_ns, struct error *error)
{
	const struct capture *capture = &verification->capture;
	struct pwm_decoder *decoder = &verification->decoder;
	const int64_t delay_ns = pwm_decoder_delay_ns(decoder);

	verification->checker.sample_ns =
		MAX(capture->sample_ns, capture->rate_hz > 0 ? 1 : UNKNOWN_SAMPLE_NS);
	if (decoder->checker)
		pwm_decoder_advance(decoder, now_ns);
	rule_checker_advance(&verification->checker, (now_ns - delay_ns) / NS_PER_US);
	if (verification->checker.overflowed)
		return error_set(error, -E2BIG,
				 "over %d edges within %.3g ms are no power sequence; check --map",
				 RULE_CHECKER_QUEUE_SIZE, (double)MAX(delay_ns, NS_PER_US) / 1e6);
	return 0;
}

static void set_level(struct verification *verification, unsigned signal, int64_t at_ns, bool high)
{
	const bool begun = verification->begun & BIT(signal);
	struct change change = { .at_us = at_ns / NS_PER_US, .signal = signal };

	if (begun && high == !!(verification->high & BIT(signal)))
		return;
	if (begun)
		change.kind = high ? CHANGE_RISE : CHANGE_FALL;
	else
		change.kind = high ? CHANGE_STARTS_HIGH : CHANGE_STARTS_LOW;
	verification->begun |= BIT(signal);
	verification->high = (verification->high & ~BIT(signal)) | (high ? BIT(signal) : 0);
	if (verification->config.profile.signals[signal].kind == SIGNAL_PWM)
		pwm_decoder_set_level(&verification->decoder, at_ns, high);
	else
		rule_checker_post(&verification->checker, &change);
}

/* x and z count as off. A ready input counts as high while it is good. */
static int set_value(struct verification *verification, unsigned signal, int64_t at_ns,
		     double value, struct error *error)
{
	const struct channel_map *map = &verification->map;
	const struct signal *described = &verification->config.profile.signals[signal];
	const bool by_duty = map->by_duty & BIT(signal);
	const bool good_low = described->kind == SIGNAL_READY && !described->level;
	const bool inverted = !!(map->inverted & BIT(signal)) != good_low;

	if (value < 0 || value > 1 || (!by_duty && value > 0 && value < 1))
		return error_set(error, -ERANGE, "%s is %g; export it as a digital channel",
				 map->names[signal], value);
	if (by_duty)
		pwm_decoder_set_duty(&verification->decoder, at_ns, isnan(value) ? 0 : value);
	else
		set_level(verification, signal, at_ns, value == (inverted ? 0 : 1));
	return 0;
}

static int change(void *context, int64_t at_ns, unsigned channel, double value, struct error *error)
{
	struct verification *verification = context;
	int result = advance(verification, at_ns, error);

	FOR_EACH_BIT(signal, verification->map.mapped)
		if (result == 0 && verification->map.channels[signal] == channel)
			result = set_value(verification, signal, at_ns, value, error);
	return result;
}

static int read_capture(struct verification *verification, const char *path, double rate_hz,
			struct error *error)
{
	const struct capture_sink sink = { begin, change, verification };
	const bool piped = strcmp(path, "-") == 0;
	FILE *file = piped ? stdin : fopen(path, "re");

	if (!file)
		return error_set(error, -EIO, "cannot open %s: %s", path, strerror(errno));

	int result = capture_read(&verification->capture, file, rate_hz, &sink, error);
	if (!piped)
		fclose(file);
	if (result == 0) {
		pwm_decoder_finish(&verification->decoder);
		result = advance(verification, verification->capture.end_ns, error);
	}
	if (result < 0)
		return error_prefix(error, -EIO, "%s", piped ? "standard input" : path);
	rule_checker_finish(&verification->checker, verification->capture.end_ns / NS_PER_US);
	return 0;
}

static int load_profile(struct config *config, const struct invocation *invocation,
			struct error *error)
{
	const struct config_request request = {
		.path = invocation->options[OPTION_CONFIG],
		.model = invocation->options[OPTION_MODEL],
		.profile_dir = invocation->options[OPTION_PROFILE_DIR],
		.simulate = true, /* so that it needs no [wiring] */
	};

	if (!request.path && !request.model)
		return error_set(error, -EINVAL, "verify needs --model MODEL or --config FILE");
	return config_load(&request, config, NULL, error) < 0 ? -EIO : 0;
}

int command_verify(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	const char *rate = invocation->options[OPTION_RATE];
	const double rate_hz = rate ? sample_rate_parse(rate) : 0;

	if (rate && rate_hz == 0)
		return error_set(error, -EINVAL,
				 "--rate takes 1 Hz to 1000 GHz, such as 500kHz, not \"%s\"", rate);

	struct verification *verification = calloc(1, sizeof(*verification));
	if (!verification)
		return error_set(error, -ENOMEM, "out of memory");

	int result = load_profile(&verification->config, invocation, error);
	if (result == 0)
		result = channel_map_parse(&verification->map, &verification->config.profile,
					   invocation->options[OPTION_MAP], error);
	if (result == 0)
		result = read_capture(verification, invocation->arguments[0], rate_hz, error);
	if (result == 0)
		result = verification_report(verification, invocation->options[OPTION_JSON], error);
	free(verification);
	return result;
}
