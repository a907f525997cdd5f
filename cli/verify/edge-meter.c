#include "cli/verify/edge-meter.h"

#include <math.h>

#define NS_PER_US 1000
#define START_PART 0.1
#define END_PART 0.9

/* Noise moves each end of an edge by up to about this many times its median. */
#define PEAK_NOISE 3

void edge_meter_init(struct edge_meter *meter, const struct edge_limit *limit,
		     const struct levels *levels)
{
	const double swing = levels->high - levels->low;

	*meter = (struct edge_meter){
		.finding = { .min = (double)limit->min_us,
			     .max = limit->max_us == NEVER ? (double)INFINITY
							   : (double)limit->max_us },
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
 * The edge took longer than the samples inside it span, and less than those around it span. Where
 * the samples are coarse, only that is certain. A fast edge is then not called too fast: a file may
 * hold ideal steps, and leave out what lies between them.
 */
static void judge(struct edge_meter *meter, int64_t at_ns, double end_ns)
{
	struct finding *finding = &meter->finding;
	const double took_us = (end_ns - meter->start_ns) / NS_PER_US;
	const double least_us = (double)MAX(meter->last_ns - meter->inner_start_ns, 0) / NS_PER_US;
	const double most_us = (double)(at_ns - meter->outer_start_ns) / NS_PER_US;
	const double step_us = (double)meter->longest_step_ns / NS_PER_US;
	const bool too_slow = took_us > finding->max;
	const double limit_us = too_slow || finding->min == 0 ? finding->max : finding->min;
	const double sampling_us = too_slow ? took_us - least_us : most_us - took_us;
	const double noise_us = 2 * PEAK_NOISE * meter->noise * took_us / (END_PART - START_PART);

	if (step_us * EDGE_METER_SAMPLES > limit_us && least_us <= finding->max &&
	    !(least_us >= finding->min && most_us <= finding->max)) {
		meter->coarse_sample_ns = MAX(meter->coarse_sample_ns, meter->longest_step_ns);
		return;
	}
	/* No edge takes less than no time, so the margin to a minimum of 0 is not counted. */
	finding_note_margin(finding, at_ns / NS_PER_US, took_us,
			    MIN(finding->max - took_us,
				finding->min > 0 ? took_us - finding->min : finding->max - took_us),
			    MIN(sampling_us, step_us) + noise_us);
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
		meter->inner_start_ns = at_ns;
		meter->longest_step_ns = 0;
	}
	meter->longest_step_ns = MAX(meter->longest_step_ns, at_ns - meter->last_ns);
	if (meter->under_way && part >= END_PART) {
		meter->under_way = false;
		judge(meter, at_ns, crossing_ns(meter, at_ns, part, END_PART));
	}
	meter->begun = true;
	meter->last_ns = at_ns;
	meter->last_part = part;
}
