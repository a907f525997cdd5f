#include "lib/config/profile-file.h"

#include <errno.h>
#include <math.h>
#include <strings.h>

#include "lib/config/profile-backlight.h"
#include "lib/config/profile-functions.h"
#include "lib/config/profile-video.h"
#include "lib/config/rules.h"

/* A temperature, or "none". */
static int parse_limit(const struct assignment *assignment, struct error *error)
{
	const bool is_lowest = assignment->key->min < 0;

	if (strcasecmp(assignment->value, "none") != 0)
		return key_real(assignment, error);
	*(double *)assignment->field = is_lowest ? -(double)INFINITY : (double)INFINITY;
	return 0;
}

#define PROFILE(member) FIELD(struct profile, member)

static const struct key keys[] = {
	{ "module", "model", key_text, PROFILE(model), .required = true },
	{ "module", "description", key_text, PROFILE(description), .style = INI_PROSE },
	{ "module", "manufacturer", key_text, PROFILE(manufacturer), .style = INI_PROSE },
	{ "module", "serial_first_year", key_integer, PROFILE(serial_first_year), .min = 1990,
	  .max = 2200 },
	{ "signals", NULL, key_signal, .required = true },
	{ "sequence", "standby", key_standby_steps, .required = false },
	{ "sequence", "on", key_on_steps, .required = false },
	{ "sequence", "code", key_code_pins, .required = false },
	{ "backlight", "frequency_range", key_frequency_range, PROFILE(backlight) },
	{ "backlight", "frequency", key_frequency, PROFILE(backlight) },
	{ "backlight", "duty_range", key_duty_range, PROFILE(backlight) },
	{ "backlight", "own_driver", key_bool, PROFILE(backlight.own_driver) },
	{ "backlight", "analog_top", key_volts, PROFILE(backlight.analog_top_uv), .max = 24 },
	{ "backlight", "analog_full", key_volts, PROFILE(backlight.analog_full_uv), .max = 24 },
	{ "rules", NULL, key_rule, .required = false },
	{ "edges", NULL, key_edge_limit, .required = false },
	{ "functions", NULL, key_function, .required = false },
	{ "ratings", "max_ambient", parse_limit, PROFILE(ratings.max_ambient_c), .unit = "C",
	  .max = 150 },
	{ "ratings", "max_surface", parse_limit, PROFILE(ratings.max_surface_c), .unit = "C",
	  .max = 150 },
	{ "ratings", "cold", parse_limit, PROFILE(ratings.cold_c), .unit = "C", .min = -55,
	  .max = 150 },
	{ "ratings", "life", key_real, PROFILE(ratings.life_h), .unit = "h", .max = 1000000 },
	{ "ratings", "backlight_power", key_real, PROFILE(ratings.backlight_w), .unit = "W",
	  .max = 10000 },
	{ "ratings", "logic_power", key_real, PROFILE(ratings.logic_w), .unit = "W", .max = 10000 },
	{ "bus", "address", key_bus_address, PROFILE(bus.address) },
	{ "bus", "frames", key_choice, PROFILE(bus.frames), .choices = WORDS("two-wire", "plain") },
	{ "bus", "max_rate", key_bus_rate, PROFILE(bus.max_rate_hz), .max = 5000000 },
	{ "video", "active", key_active_area, .required = false },
	{ "video", "pixels_per_clock", key_integer, PROFILE(video.pixels_per_clock), .min = 1,
	  .max = 64 },
	{ "video", "clock", key_span, PROFILE(video.clock_hz), .unit = "Hz", .max = 1000000000 },
	{ "video", "frame_rate", key_frame_rates, .required = false },
	{ "video", "horizontal_total", key_span, PROFILE(video.horizontal_total), .unit = "",
	  .max = 16384 },
	{ "video", "vertical_total", key_span, PROFILE(video.vertical_total), .unit = "",
	  .max = 16384 },
	{ "video", "typical_total", key_typical_totals, .required = false },
	{ "video", "stereo_frame_rate", key_span, PROFILE(video.stereo_rate_hz), .unit = "Hz",
	  .max = 1000 },
	{ "video", "stereo_vertical_total", key_span, PROFILE(video.stereo_vertical_total),
	  .unit = "", .max = 16384 },
	{ "video", "jeida_pin", key_strap_pin, PROFILE(straps[STRAP_JEIDA]) },
	{ "video", "vesa_pin", key_inverted_strap_pin, PROFILE(straps[STRAP_JEIDA]) },
	{ "video", "8bit_pin", key_strap_pin, PROFILE(straps[STRAP_8BIT]) },
	{ "video", "50hz_pin", key_strap_pin, PROFILE(straps[STRAP_50HZ]) },
};

static int check_sections(struct profile *profile, struct error *error)
{
	int r = profile_finish_sequence(profile, error);

	if (r == 0)
		r = profile_check_backlight(profile, error);
	if (r == 0)
		r = profile_check_video(profile, error);
	if (r == 0)
		r = profile_check_functions(profile, error);
	return r < 0 ? r : rules_check(profile, error);
}

int profile_parse(const char *path, const char *text, struct profile *profile, struct error *error)
{
	struct ini ini;
	int r = ini_parse(&ini, path, text, NULL, error);

	*profile = (struct profile){
		.backlight = { .min_frequency_hz = 1,
			       .max_frequency_hz = (uint32_t)BACKLIGHT_MAX_FREQUENCY_HZ,
			       .max_duty = DUTY_FULL },
		.ratings = { .max_ambient_c = 50, .max_surface_c = 65, .cold_c = 10 },
	};
	if (r == 0)
		r = keys_check(keys, ARRAY_SIZE(keys), &ini, error);
	if (r == 0)
		r = keys_apply(keys, ARRAY_SIZE(keys), &ini, profile, error);
	if (r == 0 && check_sections(profile, error) < 0)
		r = error_prefix(error, -EINVAL, "%s", path);
	profile->backlight.analog_floor_duty = profile->backlight.min_duty;
	profile->rated_min_duty = profile->backlight.min_duty;
	profile->rated_max_duty = profile->backlight.max_duty;
	ini_release(&ini);
	return r;
}
