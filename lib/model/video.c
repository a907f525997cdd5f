#include "lib/model/video.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "lib/base/text.h"

/* A clock in whole kHz cannot give every frame rate exactly. */
#define RATE_TOLERANCE_HZ 0.005

double video_frame_rate(const struct video_mode *mode)
{
	return mode->clock_khz * 1e3 / ((double)mode->horizontal.total * mode->vertical.total);
}

bool video_same_mode(const struct video_mode *a, const struct video_mode *b)
{
	return a->clock_khz == b->clock_khz && a->progressive == b->progressive &&
	       memcmp(&a->horizontal, &b->horizontal, sizeof(a->horizontal)) == 0 &&
	       memcmp(&a->vertical, &b->vertical, sizeof(a->vertical)) == 0;
}

static char *next_problem(struct video_problems *problems)
{
	char *text = problems->texts[problems->count++];

	text[0] = '\0';
	return text;
}

#define REPORT(problems, ...) \
	text_append(next_problem(problems), sizeof((problems)->texts[0]), __VA_ARGS__)

static bool has_stereo(const struct video_limits *limits, bool stereo)
{
	return stereo && limits->stereo_rate_hz.max > 0;
}

static void check_rate(const struct video_limits *limits, double rate_hz, bool stereo,
		       struct video_problems *problems)
{
	const struct span *bands = stereo ? &limits->stereo_rate_hz : limits->rates_hz;
	char allowed[96] = "";

	for (unsigned i = 0; i < (stereo ? 1 : limits->rate_count); i++) {
		if (rate_hz >= bands[i].min - RATE_TOLERANCE_HZ &&
		    rate_hz <= bands[i].max + RATE_TOLERANCE_HZ)
			return;
		text_append(allowed, sizeof(allowed), "%s%g-%g", i ? " or " : "", bands[i].min,
			    bands[i].max);
	}
	REPORT(problems, "the frame rate is %.2f Hz, and must be %s Hz%s", rate_hz, allowed,
	       stereo                  ? " in 3D"
	       : limits->rates_assumed ? " (assumed)"
				       : "");
}

static bool within(struct span span, double value)
{
	return value >= span.min && value <= span.max;
}

static void check_per_port(const struct video_limits *limits, const struct video_mode *mode,
			   struct video_problems *problems)
{
	const double ports = limits->pixels_per_clock;
	const double clock_hz = mode->clock_khz * 1e3;
	const uint32_t total = mode->horizontal.total;
	const struct span clock = limits->clock_hz;
	const struct span totals = limits->horizontal_total;

	if (!within(clock, clock_hz / ports))
		REPORT(problems,
		       "the pixel clock is %g MHz, and must be %g-%g MHz (%g-%g MHz per port)",
		       clock_hz / 1e6, clock.min * ports / 1e6, clock.max * ports / 1e6,
		       clock.min / 1e6, clock.max / 1e6);
	if (!within(totals, total / ports))
		REPORT(problems, "the horizontal total is %u, and must be %g-%g (%g-%g per port)",
		       total, totals.min * ports, totals.max * ports, totals.min, totals.max);
	else if (total % limits->pixels_per_clock)
		REPORT(problems,
		       "the horizontal total is %u, and must be a multiple of the %g pixels per "
		       "clock",
		       total, ports);
}

bool video_check(const struct video_limits *limits, const struct video_mode *mode, bool stereo,
		 struct video_problems *problems)
{
	const bool in_3d = has_stereo(limits, stereo);
	const struct span vertical = in_3d ? limits->stereo_vertical_total : limits->vertical_total;

	problems->count = 0;
	if (!limits->width)
		return true;
	if (mode->horizontal.active != limits->width || mode->vertical.active != limits->height)
		REPORT(problems, "the active area is %ux%u, and must be %ux%u",
		       mode->horizontal.active, mode->vertical.active, limits->width,
		       limits->height);
	check_per_port(limits, mode, problems);
	if (!within(vertical, mode->vertical.total))
		REPORT(problems, "the vertical total is %u, and must be %g-%g%s",
		       mode->vertical.total, vertical.min, vertical.max, in_3d ? " in 3D" : "");
	check_rate(limits, video_frame_rate(mode), in_3d, problems);
	if (!mode->progressive)
		REPORT(problems,
		       "the mode is interlaced or double-scanned, and must be progressive");
	return problems->count == 0;
}

/* The modules use only the data enable signal, so the sync may be anywhere in the blanking. */
static struct video_axis make_axis(uint32_t active, uint32_t total, uint32_t unit)
{
	const uint32_t quarter = (total - active) / unit / 4 * unit;

	return (struct video_axis){ active, active + quarter, active + 2 * quarter, total };
}

/* The horizontal total per port nearest to the typical that keeps the clock legal, or 0. */
static uint32_t fit_horizontal(const struct video_limits *limits, double lines_per_second)
{
	const double low =
		ceil(fmax(limits->horizontal_total.min, limits->clock_hz.min / lines_per_second));
	const double high =
		floor(fmin(limits->horizontal_total.max, limits->clock_hz.max / lines_per_second));

	return low > high ? 0 : (uint32_t)fmin(fmax(limits->typical_horizontal, low), high);
}

int video_propose(const struct video_limits *limits, double rate_hz, bool stereo,
		  struct video_mode *mode, struct error *error)
{
	const bool in_3d = has_stereo(limits, stereo);
	const struct span vertical = in_3d ? limits->stereo_vertical_total : limits->vertical_total;
	const uint32_t ports = limits->pixels_per_clock;
	struct video_problems problems = { .count = 0 };
	double best = INFINITY;

	check_rate(limits, rate_hz, in_3d, &problems);
	if (problems.count)
		return error_set(error, -EINVAL, "%s", problems.texts[0]);
	for (uint32_t lines = (uint32_t)ceil(vertical.min); lines <= vertical.max; lines++) {
		const uint32_t clocks = fit_horizontal(limits, rate_hz * lines);
		const double distance = fabs((double)clocks / limits->typical_horizontal - 1) +
					fabs((double)lines / limits->typical_vertical - 1);

		if (!clocks || distance >= best)
			continue;
		best = distance;
		*mode = (struct video_mode){
			.clock_khz = (uint32_t)lround(rate_hz * lines * clocks * ports / 1e3),
			.horizontal = make_axis(limits->width, clocks * ports, ports),
			.vertical = make_axis(limits->height, lines, 1),
			.progressive = true,
		};
	}
	return isfinite(best) ? 0
			      : error_set(error, -EINVAL,
					  "no legal totals give %g Hz within the clock's limits; "
					  "choose another frame rate",
					  rate_hz);
}
