#include "cli/verify/verification.h"

#include <errno.h>
#include <math.h>

#define NS_PER_US 1000

/* A file that gives no rate may still print its times more finely than they were sampled. */
#define UNKNOWN_SAMPLE_NS 1000

/* A straight or an exponential fall starts at most this many times its 90-50 % time before 50 %. */
#define FALL_LEAD 1.3

static int want_channels(void *context, const struct capture *capture, uint64_t *wanted,
			 struct error *error)
{
	const struct verification *verification = context;

	FOR_EACH_BIT(signal, verification->map.mapped)
		*wanted |= BIT(verification->map.channels[signal]);
	return 0;
}

static void show_progress(void *context, int64_t bytes)
{
	progress_show(&((struct verification *)context)->progress, bytes);
}

static int begin_levels(void *context, const struct capture *capture, uint64_t *wanted,
			struct error *error)
{
	struct verification *verification = context;
	const int result = channel_map_resolve(&verification->map, &verification->config.profile,
					       capture, error);

	if (result < 0)
		return result;
	FOR_EACH_BIT(signal, verification->map.mapped & ~verification->map.by_duty)
		if (!(verification->probes[signal].finder = level_finder_new()))
			return error_set(error, -ENOMEM, "out of memory");
	return want_channels(context, capture, wanted, error);
}

static int sample_levels(void *context, const struct sample *sample, struct error *error)
{
	struct verification *verification = context;

	FOR_EACH_BIT(signal, verification->map.mapped & ~verification->map.by_duty)
		if (verification->map.channels[signal] == sample->channel &&
		    sample->kind == SAMPLE_VALUE)
			level_finder_add(verification->probes[signal].finder, sample->at_ns,
					 sample->value);
	return 0;
}

static int find_levels(struct verification *verification, int fd,
		       const struct capture_options *options, struct error *error)
{
	const struct capture_sink sink = { begin_levels, sample_levels, show_progress,
					   verification };
	const int result = capture_read(&verification->capture, fd, options, &sink, error);

	for (unsigned signal = 0; signal < PROFILE_MAX_SIGNALS; signal++) {
		struct probe *probe = &verification->probes[signal];

		if (probe->finder && result == 0)
			probe->levels =
				level_finder_finish(probe->finder, verification->capture.end_ns,
						    verification->map.thresholds[signal]);
		level_finder_free(probe->finder);
		probe->finder = NULL;
	}
	return result;
}

const char *verification_hides_edges(const struct verification *verification, unsigned signal)
{
	const struct levels *levels = &verification->probes[signal].levels;

	if (!levels->moves)
		return "no edge in volts was captured";
	if (levels->clipped)
		return "it goes beyond the instrument's range; choose a wider one";
	if (verification->map.inverted & BIT(signal))
		return "the probe is inverted, so it is not on the signal itself";
	if (levels->high < (double)verification->config.profile.signals[signal].supply_volts / 2)
		return "the level is too low for the rail; probe the rail, and set the probe's "
		       "ratio";
	return NULL;
}

static void begin_checks(struct verification *verification)
{
	const struct profile *profile = &verification->config.profile;
	const struct capture *capture = &verification->capture;

	rule_checker_init(&verification->checker, profile, verification->map.mapped);
	verification->checker.sample_ns =
		MAX(capture->sample_ns, capture->rate_hz > 0 ? 1 : UNKNOWN_SAMPLE_NS);
	FOR_EACH_BIT(signal, verification->map.mapped & profile_signals(profile, SIGNAL_PWM))
		pwm_decoder_init(&verification->decoder, &verification->checker, signal);
	for (unsigned i = 0; i < profile->edge_limit_count; i++) {
		const struct edge_limit *limit = &profile->edge_limits[i];

		edge_meter_init(&verification->meters[i], limit,
				&verification->probes[limit->signal].levels, capture->sample_ns);
		if (!verification_hides_edges(verification, limit->signal))
			verification->running_meters |= BIT(i);
	}
}

/* A slow edge is dated in the past, so the checks wait for every edge that is under way. */
static int advance(struct verification *verification, int64_t now_ns, struct error *error)
{
	struct pwm_decoder *decoder = &verification->decoder;
	const int64_t delay_ns = pwm_decoder_delay_ns(decoder);
	int64_t certain_ns = now_ns;

	FOR_EACH_BIT(signal, verification->map.mapped) {
		const struct comparator *comparator = &verification->probes[signal].comparator;
		const int64_t known_ns = comparator->pending ? comparator->first_ns : now_ns;

		certain_ns = MIN(certain_ns, known_ns);
		if (decoder->checker && decoder->signal == signal)
			pwm_decoder_advance(decoder, known_ns);
	}
	rule_checker_advance(&verification->checker, (certain_ns - delay_ns) / NS_PER_US);
	if (verification->checker.overflowed)
		return error_set(error, -E2BIG,
				 "over %d edges within %.3g ms are no power sequence; check --map",
				 RULE_CHECKER_QUEUE_SIZE,
				 (double)MAX(now_ns - certain_ns + delay_ns, NS_PER_US) / 1e6);
	return 0;
}

static bool is_pwm(const struct verification *verification, unsigned signal)
{
	return verification->config.profile.signals[signal].kind == SIGNAL_PWM;
}

static int64_t fall_lead_us(const struct verification *verification, unsigned signal, int64_t at_ns)
{
	const int64_t falling_ns = MAX(at_ns - verification->probes[signal].sag_ns, 0);
	const bool rail = verification->config.profile.signals[signal].supply_volts > 0 &&
			  !verification_hides_edges(verification, signal);

	return !rail ? 0 : (int64_t)(FALL_LEAD * (double)falling_ns / NS_PER_US);
}

static void set_level(struct verification *verification, unsigned signal, int64_t at_ns, bool high)
{
	struct probe *probe = &verification->probes[signal];
	struct signal_change change = { .at_us = at_ns / NS_PER_US, .signal = signal };

	if (probe->begun && high == probe->high)
		return;
	if (probe->begun)
		change.kind = high ? CHANGE_RISE : CHANGE_FALL;
	else
		change.kind = high ? CHANGE_STARTS_HIGH : CHANGE_STARTS_LOW;
	if (change.kind == CHANGE_FALL)
		change.lead_us = fall_lead_us(verification, signal, at_ns);
	probe->begun = true;
	probe->high = high;
	if (is_pwm(verification, signal)) {
		pwm_decoder_advance(&verification->decoder, at_ns);
		pwm_decoder_set_level(&verification->decoder, at_ns, high);
	} else {
		rule_checker_post(&verification->checker, &change);
	}
}

/* Before a channel's first value nothing is known anyway, so that is no gap. */
static void start_gap(struct verification *verification, unsigned signal, int64_t at_ns)
{
	struct probe *probe = &verification->probes[signal];

	if (!probe->begun)
		return;
	if (is_pwm(verification, signal))
		pwm_decoder_finish(&verification->decoder);
	rule_checker_post(&verification->checker,
			  &(struct signal_change){ .at_us = at_ns / NS_PER_US,
						   .signal = signal,
						   .kind = CHANGE_LOST });
	probe->comparator = (struct comparator){ 0 };
	probe->begun = false;
	probe->lost = true;
	probe->lost_ns = at_ns;
}

static void end_gap(struct verification *verification, unsigned signal, int64_t at_ns)
{
	struct probe *probe = &verification->probes[signal];
	struct gap *gap = verification->gaps;
	const struct gap *end = gap + MIN(verification->gap_count, VERIFICATION_KEPT_GAPS);

	if (probe->lost && at_ns > probe->lost_ns) {
		while (gap < end && (gap->from_ns != probe->lost_ns || gap->to_ns != at_ns))
			gap++;
		verification->gap_count += gap == end;
		if (gap < verification->gaps + VERIFICATION_KEPT_GAPS)
			*gap = (struct gap){ probe->lost_ns, at_ns, gap->signals | BIT(signal) };
	}
	probe->lost = false;
}

/* z counts as off. A ready input counts as high while it is good. */
static int check_value(struct verification *verification, unsigned signal,
		       const struct sample *sample, struct error *error)
{
	const struct channel_map *map = &verification->map;
	const struct signal *described = &verification->config.profile.signals[signal];
	const bool good_low = described->kind == SIGNAL_READY && !described->level;
	const bool inverted = !!(map->inverted & BIT(signal)) != good_low;
	struct probe *probe = &verification->probes[signal];
	int64_t at_ns = sample->at_ns;
	const bool full =
		sample->value >= probe->levels.high - (probe->levels.high - probe->levels.low) / 10;

	if (probe->full || !probe->begun)
		probe->sag_ns = at_ns;
	probe->full = full;
	if (map->by_duty & BIT(signal)) {
		if (sample->value < 0 || sample->value > 1)
			return error_set(error, -ERANGE, "%s is %g; a duty is 0 to 1",
					 map->names[signal], sample->value);
		if (!probe->begun || sample->value != verification->decoder.duty)
			pwm_decoder_set_duty(&verification->decoder, at_ns, sample->value);
		probe->begun = true;
	} else if (sample->kind == SAMPLE_FLOATING) {
		probe->comparator = (struct comparator){ 0 };
		set_level(verification, signal, at_ns, false);
	} else if (!probe->levels.analog) {
		set_level(verification, signal, at_ns, (sample->value > 0) != inverted);
	} else if (comparator_add(&probe->comparator, &probe->levels, sample->value, &at_ns)) {
		set_level(verification, signal, at_ns, probe->comparator.high != inverted);
	}
	return 0;
}

static int check_signal(struct verification *verification, unsigned signal,
			const struct sample *sample, struct error *error)
{
	const struct edge_limit *limits = verification->config.profile.edge_limits;
	const double value = sample->kind == SAMPLE_UNKNOWN ? (double)NAN : sample->value;

	envelope_add(&verification->probes[signal].envelope,
		     envelope_column(sample->at_ns, verification->capture.end_ns), value);
	FOR_EACH_BIT(i, verification->running_meters)
		if (limits[i].signal == signal)
			edge_meter_add(&verification->meters[i], sample->at_ns, value);
	if (sample->kind == SAMPLE_UNKNOWN) {
		start_gap(verification, signal, sample->at_ns);
		return 0;
	}
	end_gap(verification, signal, sample->at_ns);
	return check_value(verification, signal, sample, error);
}

static int check_sample(void *context, const struct sample *sample, struct error *error)
{
	struct verification *verification = context;
	int result = advance(verification, sample->at_ns, error);

	FOR_EACH_BIT(signal, verification->map.mapped)
		if (result == 0 && verification->map.channels[signal] == sample->channel)
			result = check_signal(verification, signal, sample, error);
	return result;
}

static int check_rules(struct verification *verification, int fd,
		       const struct capture_options *options, struct error *error)
{
	const struct capture_sink sink = { want_channels, check_sample, show_progress,
					   verification };
	const int64_t end_ns = verification->capture.end_ns;
	struct capture again;
	int result;

	begin_checks(verification);
	result = capture_read(&again, fd, options, &sink, error);
	if (result == 0 && again.end_ns != end_ns)
		return error_set(error, -EAGAIN, "it is still being written; try again after that");
	if (result == 0)
		result = advance(verification, end_ns, error);
	if (result < 0)
		return result;
	if (verification->decoder.checker)
		pwm_decoder_finish(&verification->decoder);
	FOR_EACH_BIT(signal, verification->map.mapped) {
		end_gap(verification, signal, end_ns);
		envelope_add(&verification->probes[signal].envelope, ENVELOPE_COLUMNS - 1,
			     (double)NAN);
	}
	rule_checker_finish(&verification->checker, end_ns / NS_PER_US);
	return 0;
}

int verification_run(struct verification *verification, int fd,
		     const struct capture_options *options, struct error *error)
{
	int result;

	progress_init(&verification->progress, fd);
	result = find_levels(verification, fd, options, error);
	verification->progress.pass++;
	if (result == 0)
		result = check_rules(verification, fd, options, error);
	progress_erase(&verification->progress);
	return result;
}
