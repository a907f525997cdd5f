#include "cli/verify/edge-meter.h"

#include <math.h>

#define NS_PER_US 1000
#define START_PART 0.1
#define END_PART 0.9

#define MIDDLE_PART 0.25 /* from each level */

/* An exponential curve is within 1 % of its end when it has stayed there for this part of an edge.
 */
#define SETTLED_PART 0.3

/* Noise moves each end of an edge by up to about this many times its median. */
#define PEAK_NOISE 3

void edge_meter_init(struct edge_meter *meter, const struct edge_limit *limit,
		     const struct levels *levels, int64_t sample_ns)
{
	const double swing = levels->high - levels->low;

	*meter = (struct edge_meter){
		.finding = { .min = (double)limit->min_us,
			     .max = limit->max_us == NEVER ? (double)INFINITY
							   : (double)limit->max_us },
		.dwell_ns = levels->dwell_ns,
		.sample_ns = sample_ns,
		.from = limit->rising ? levels->low : levels->high,
		.swing = limit->rising ? swing : -swing,
		.noise = MIN(levels->noise / swing, START_PART / PEAK_NOISE),
	};
}

static double crossing_ns(const struct edge_meter *meter, int64_t at_ns, double part, double level)
{
	return (double)meter->last_ns + (double)(at_ns - meter->last_ns) *
						(level - meter->last_part) /
						(part - meter->last_part);
}

/*
 * The edge took longer than the samples in its middle span, and less than those around it span. If
 * there is none in its middle it is not called too fast, since a file may hold ideal steps.
 */
static bool samples_decide(const struct edge_meter *meter, int64_t at_ns)
{
	const struct finding *finding = &meter->finding;
	const double least_us =
		(double)(meter->last_middle_ns - meter->first_middle_ns) / NS_PER_US;
	const double most_us = (double)(at_ns - meter->outer_start_ns) / NS_PER_US;

	return !meter->same_times &&
	       (least_us > finding->max || (least_us >= finding->min && most_us <= finding->max) ||
		(most_us < finding->min && meter->first_middle_ns >= 0));
}

static void judge(struct edge_meter *meter, int64_t at_ns, double end_ns)
{
	struct finding *finding = &meter->finding;
	const double took_us = (end_ns - meter->start_ns) / NS_PER_US;
	const double most_us = (double)(at_ns - meter->outer_start_ns) / NS_PER_US;
	const double step_us = (double)meter->longest_step_ns / NS_PER_US;
	const bool too_slow = took_us > finding->max;
	const double limit_us = too_slow || finding->min == 0 ? finding->max : finding->min;
	const double noise_us = 2 * PEAK_NOISE * meter->noise * took_us / (END_PART - START_PART);

	if (step_us * EDGE_METER_SAMPLES > limit_us && !samples_decide(meter, at_ns)) {
		meter->coarse_sample_ns = MAX(meter->coarse_sample_ns, meter->longest_step_ns);
		return;
	}
	if (meter->dwell_ns < SETTLED_PART * took_us * NS_PER_US) {
		meter->unsettled = true;
		return;
	}
	/* No edge takes less than no time, so the margin to a minimum of 0 is not counted. */
	finding_note_margin(finding, at_ns / NS_PER_US, took_us,
			    MIN(finding->max - took_us,
				finding->min > 0 ? took_us - finding->min : finding->max - took_us),
			    (too_slow ? step_us : MIN(most_us - took_us, step_us)) + noise_us);
}

void edge_meter_add(struct edge_meter *meter, int64_t at_ns, double value)
{
	const double part = fmin(fmax((value - meter->from) / meter->swing, -1), 2);

	if (isnan(value)) {
		meter->begun = meter->under_way = false;
		return;
	}
	if (part <= START_PART) {
		meter->under_way = false;
	} else if (meter->begun && meter->last_part <= START_PART) {
		meter->under_way = true;
		meter->start_ns = crossing_ns(meter, at_ns, part, START_PART);
		meter->outer_start_ns = meter->last_ns;
		meter->first_middle_ns = meter->last_middle_ns = -1;
		meter->longest_step_ns = meter->sample_ns;
		meter->same_times = false;
	}
	if (part > MIDDLE_PART && part < 1 - MIDDLE_PART) {
		meter->first_middle_ns =
			meter->first_middle_ns < 0 ? at_ns : meter->first_middle_ns;
		meter->last_middle_ns = at_ns;
	}
	meter->same_times |= at_ns == meter->last_ns;
	meter->longest_step_ns = MAX(meter->longest_step_ns, at_ns - meter->last_ns);
	if (meter->under_way && part >= END_PART) {
		meter->under_way = false;
		judge(meter, at_ns, crossing_ns(meter, at_ns, part, END_PART));
	}
	meter->begun = true;
	meter->last_ns = at_ns;
	meter->last_part = part;
}
