#include "lib/config/profile-video.h"

#include <errno.h>
#include <strings.h>

#include "lib/config/profile-signals.h"

#define MAX_PIXELS 16384
#define MAX_RATE_HZ 1000

int key_strap_pin(const struct assignment *assignment, struct error *error)
{
	return profile_require_pin(assignment->target, assignment->value, assignment->field, error);
}

int key_inverted_strap_pin(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->target;
	const signal_set *pin = assignment->field;
	const int r = *pin ? error_set(error, -EINVAL, "give jeida_pin or vesa_pin, not both")
			   : key_strap_pin(assignment, error);

	profile->inverted_straps |= *pin;
	return r;
}

int key_span(const struct assignment *assignment, struct error *error)
{
	const struct key *key = assignment->key;
	double range[2] = { 0 };
	const int r = value_range(assignment->value, key->unit, 1, (double)key->max, range, error);

	*(struct span *)assignment->field = (struct span){ range[0], range[1] };
	return r;
}

static int read_pair(char *text, uint32_t *first, uint32_t *second, struct error *error)
{
	const char *rest = value_split(text, "x");
	double numbers[2] = { 0 };

	if (!rest || value_number(text, "", 1, MAX_PIXELS, &numbers[0], error) < 0 ||
	    value_number(rest, "", 1, MAX_PIXELS, &numbers[1], error) < 0)
		return error_set(error, -EINVAL, "write it as 1920x1080, each from 1 to %d",
				 MAX_PIXELS);
	*first = (uint32_t)numbers[0];
	*second = (uint32_t)numbers[1];
	return 0;
}

int key_active_area(const struct assignment *assignment, struct error *error)
{
	struct video_limits *video = &((struct profile *)assignment->field)->video;

	return read_pair(assignment->value, &video->width, &video->height, error);
}

int key_typical_totals(const struct assignment *assignment, struct error *error)
{
	struct video_limits *video = &((struct profile *)assignment->field)->video;

	return read_pair(assignment->value, &video->typical_horizontal, &video->typical_vertical,
			 error);
}

int key_frame_rates(const struct assignment *assignment, struct error *error)
{
	struct video_limits *video = &((struct profile *)assignment->field)->video;
	char *list = assignment->value;

	for (char *item; (item = value_next(&list, ","));) {
		double range[2] = { 0 };

		if (strcasecmp(item, "assumed") == 0) {
			video->rates_assumed = true;
			continue;
		}
		if (video->rate_count == VIDEO_MAX_RATE_BANDS)
			return error_set(error, -E2BIG, "give at most %d ranges",
					 VIDEO_MAX_RATE_BANDS);
		if (value_range(item, "Hz", 1, MAX_RATE_HZ, range, error) < 0)
			return -EINVAL;
		video->rates_hz[video->rate_count++] = (struct span){ range[0], range[1] };
	}
	return 0;
}

static bool video_is_complete(const struct video_limits *video)
{
	return video->pixels_per_clock && video->rate_count && video->clock_hz.max > 0 &&
	       video->typical_horizontal &&
	       video->horizontal_total.min * video->pixels_per_clock > video->width &&
	       video->vertical_total.min > video->height &&
	       (video->stereo_rate_hz.max == 0 || video->stereo_vertical_total.min > video->height);
}

int profile_check_video(const struct profile *profile, struct error *error)
{
	if (profile->video.width && !video_is_complete(&profile->video))
		return error_set(error, -EINVAL,
				 "[video] needs pixels_per_clock, clock, frame_rate, "
				 "typical_total, and totals above the active area; complete it");
	return 0;
}
