#include "cli/verify/levels.h"

#include <math.h>
#include <stdlib.h>

#include "lib/base/util.h"

/* The histogram's bins grow with the value, so that it needs no range in advance. */
#define BINS_PER_OCTAVE 64
#define LOWEST_OCTAVE (-9)
#define OCTAVES 28
#define ZERO_BIN (BINS_PER_OCTAVE * OCTAVES)
#define BIN_COUNT (2 * ZERO_BIN + 1)

/* Two levels this far apart are a signal. A 10:1 probe can show 3.3 V as the smaller swing. */
#define SURE_SWING_V 1.0
#define LEAST_SWING_V 0.25

/* Noise that is cut in two has halves 3 to 4 times its spread apart, and runs of 2 samples. */
#define CLEAN_SWING_IN_NOISE 8
#define SMOOTH_RUN_SAMPLES 4
#define FEW_SAMPLES 32

/* A channel that never moves is on from this level. If it is off, a pulse must pass the next. */
#define STEADY_ON_V 1.2
#define STEADY_OFF_THRESHOLD_V 1.4

#define HYSTERESIS_OF_DISTANCE 0.3 /* from the threshold to the nearer level */
#define HYSTERESIS_IN_NOISE 6
#define PLATEAU_OF_SWING 0.01
#define BEND_IN_NOISE 2.9 /* for Gaussian noise */

struct bin {
	double weight; /* how long the channel had these values, in ns */
	double sum;    /* of value times weight */
};

struct level_finder {
	struct bin bins[BIN_COUNT];
	uint64_t count;
	int64_t last_ns;
	double last_value;
	double travel;           /* the sum of the jumps from one value to the next */
	double last_step, bends; /* the sum of the differences between one step and the next */
	bool analog, clipped;
};

/* The bins from `first` to before `end`. */
struct part {
	const struct bin *first, *end;
};

struct level_finder *level_finder_new(void)
{
	return calloc(1, sizeof(struct level_finder));
}

void level_finder_free(struct level_finder *finder)
{
	free(finder);
}

static int bin_of(double value)
{
	int octave = 0;
	const double mantissa = frexp(fabs(value), &octave);
	const int step = (octave - LOWEST_OCTAVE) * BINS_PER_OCTAVE +
			 (int)((2 * mantissa - 1) * BINS_PER_OCTAVE);
	const int distance = value == 0 ? 0 : MIN(MAX(step, 0), ZERO_BIN);

	return ZERO_BIN + (value < 0 ? -distance : distance);
}

static void count_last_value(struct level_finder *finder, int64_t until_ns)
{
	struct bin *bin = &finder->bins[bin_of(finder->last_value)];
	const double weight = (double)MAX(until_ns - finder->last_ns, 1);

	bin->weight += weight;
	bin->sum += weight * finder->last_value;
}

void level_finder_add(struct level_finder *finder, int64_t at_ns, double value)
{
	finder->analog |= value != 0 && value != 1;
	finder->clipped |= isinf(value) != 0;
	if (isinf(value))
		return;
	if (finder->count++ > 0) {
		const double step = value - finder->last_value, jump = fabs(step);

		count_last_value(finder, at_ns);
		finder->travel += jump > LEAST_SWING_V / 2 ? jump : 0;
		finder->bends += fabs(step - finder->last_step);
		finder->last_step = step;
	}
	finder->last_ns = at_ns;
	finder->last_value = value;
}

static double mean_of(const struct bin *bin)
{
	return bin->weight > 0 ? bin->sum / bin->weight : 0;
}

/* All values of the part that are at most `radius` from the centre. */
static struct bin near(struct part part, double centre, double radius)
{
	struct bin total = { 0 };

	for (const struct bin *bin = part.first; bin < part.end; bin++) {
		if (bin->weight > 0 && fabs(mean_of(bin) - centre) <= radius) {
			total.weight += bin->weight;
			total.sum += bin->sum;
		}
	}
	return total;
}

static struct bin total_of(struct part part)
{
	return near(part, 0, (double)INFINITY);
}

static double median_of(struct part part)
{
	double left = total_of(part).weight / 2;

	for (const struct bin *bin = part.first; bin < part.end; bin++)
		if ((left -= bin->weight) <= 0 && bin->weight > 0)
			return mean_of(bin);
	return 0;
}

static double noise_of(struct part part, double level)
{
	const double half = total_of(part).weight / 2;
	double radius = ldexp(1, LOWEST_OCTAVE);

	while (near(part, level, radius).weight < half)
		radius *= 1.1;
	return radius;
}

/* Where the values are densest. Unlike the median, a slow edge does not move it. */
static double plateau_of(struct part part, double radius)
{
	struct bin best = { 0 };

	for (const struct bin *bin = part.first; bin < part.end; bin++) {
		if (bin->weight > 0) {
			const struct bin around = near(part, mean_of(bin), radius);

			best = around.weight > best.weight ? around : best;
		}
	}
	return mean_of(&best);
}

/* Otsu's method: the split with the greatest variance between the two parts. NULL if none. */
static const struct bin *find_split(struct part all)
{
	const struct bin total = total_of(all);
	const struct bin *split = NULL;
	struct bin below = { 0 };
	double best = 0;

	for (const struct bin *bin = all.first; bin < all.end; bin++) {
		const struct bin above = { total.weight - below.weight, total.sum - below.sum };
		const double distance = mean_of(&above) - mean_of(&below);
		const double variance = below.weight * above.weight * distance * distance;

		if (bin->weight > 0 && variance > best) {
			best = variance;
			split = bin;
		}
		below.weight += bin->weight;
		below.sum += bin->sum;
	}
	return split;
}

/* Sets the levels only if the two parts are a signal, and not the halves of noise or ripple. */
static void find_two_levels(const struct level_finder *finder, struct part low, struct part high,
			    struct levels *levels)
{
	const double swing = median_of(high) - median_of(low);
	const double noise = MAX(noise_of(low, median_of(low)), noise_of(high, median_of(high)));
	const double low_weight = total_of(low).weight, high_weight = total_of(high).weight;
	const double rarer_samples =
		(double)finder->count * MIN(low_weight, high_weight) / (low_weight + high_weight);
	const bool clean = swing > CLEAN_SWING_IN_NOISE * noise;
	const bool smooth = finder->count < FEW_SAMPLES ||
			    2 * rarer_samples * swing >= SMOOTH_RUN_SAMPLES * finder->travel;

	/* A rail that sags a little under load is still on. */
	if (swing < LEAST_SWING_V || swing < fabs(median_of(high)) / 3)
		return;
	levels->moves = swing >= SURE_SWING_V ? clean || smooth : clean && smooth;
	if (!levels->moves)
		return;
	/* A slow edge widens the spread of the values, but it does not bend the curve. */
	levels->noise = MIN(noise, finder->bends / (double)finder->count / BEND_IN_NOISE);

	const double radius = MAX(PLATEAU_OF_SWING * swing, 2 * levels->noise);

	levels->low = plateau_of(low, radius);
	levels->high = plateau_of(high, radius);
	levels->dwell_ns =
		MIN(near(low, levels->low, radius).weight, near(high, levels->high, radius).weight);
}

static void set_threshold(struct levels *levels, double given)
{
	levels->threshold_given = !isnan(given);
	if (levels->threshold_given)
		levels->threshold = given;
	else if (levels->moves)
		levels->threshold = (levels->low + levels->high) / 2;
	else
		levels->threshold =
			levels->low >= STEADY_ON_V ? levels->low / 2 : STEADY_OFF_THRESHOLD_V;

	const double distance =
		MIN(fabs(levels->threshold - levels->low), fabs(levels->threshold - levels->high));

	levels->hysteresis = HYSTERESIS_OF_DISTANCE * distance;
	if (!levels->moves && !levels->threshold_given)
		levels->hysteresis = MAX(levels->hysteresis, HYSTERESIS_IN_NOISE * levels->noise);
}

struct levels level_finder_finish(struct level_finder *finder, int64_t end_ns, double threshold)
{
	const struct part all = { finder->bins, finder->bins + BIN_COUNT };
	struct levels levels = { .analog = finder->analog, .clipped = finder->clipped };

	if (!levels.analog)
		return levels;
	if (finder->count > 0)
		count_last_value(finder, end_ns);

	const struct bin *split = find_split(all);

	levels.low = levels.high = median_of(all);
	levels.noise = noise_of(all, levels.low);
	if (split)
		find_two_levels(finder, (struct part){ all.first, split },
				(struct part){ split, all.end }, &levels);
	set_threshold(&levels, threshold);
	return levels;
}
