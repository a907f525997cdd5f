#include "lib/config/profile-file.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "lib/config/profile-features.h"
#include "lib/config/rules.h"

#define PINS "pins" /* stands for the option pins in [sequence] */
#define MAX_FREQUENCY_HZ 1e6

/* None of these needs an escape in JSON, XML or a VCD, or separates the words of a value. */
#define NAME_MARKS "_-+./#()"
#define NAME_ALPHABET "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789" NAME_MARKS

static int copy_name(char name[PROFILE_NAME_SIZE], const char *text, struct error *error)
{
	if (text[strspn(text, NAME_ALPHABET)] || !text_copy(name, PROFILE_NAME_SIZE, text))
		return error_set(error, -EINVAL,
				 "write the name with at most %d characters: ASCII letters, digits "
				 "and " NAME_MARKS,
				 PROFILE_NAME_SIZE - 1);
	return 0;
}

int profile_require_signal(const struct profile *profile, const char *name, struct error *error)
{
	struct guess guess = { .word = name };

	for (unsigned i = 0; i < profile->signal_count; i++) {
		if (ini_names_match(profile->signals[i].name, name))
			return (int)i;
		guess_offer(&guess, profile->signals[i].name);
	}
	return error_set(error, -ENOENT, "%s has no signal \"%.64s\"; %s", profile->model, name,
			 guess_advice(&guess));
}

static int parse_attribute(struct signal *signal, const char *text, bool *has_level,
			   struct error *error)
{
	enum {
		LOW,
		HIGH,
		REQUIRED
	};
	const bool input = profile_kind_is_input(signal->kind);
	const int attribute = value_choice(text,
					   input ? WORDS("good low", "good high", "required")
						 : WORDS("low", "high", "required"),
					   error);

	if (attribute == REQUIRED) {
		signal->required = true;
	} else if (attribute >= 0) {
		signal->level = attribute == HIGH;
		*has_level = true;
	}
	return MIN(attribute, 0);
}

static int parse_signal(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	const char *first = value_next(&list, ",");
	const int kind = value_choice(first ? first : "", signal_kind_names, error);

	if (kind < 0)
		return kind;
	if (profile->signal_count == PROFILE_MAX_SIGNALS)
		return error_set(error, -E2BIG, "a profile may have at most %d signals",
				 PROFILE_MAX_SIGNALS);
	if ((kind == SIGNAL_PWM || kind == SIGNAL_ANALOG || kind == SIGNAL_BUS) &&
	    profile_signals(profile, (enum signal_kind)kind))
		return error_set(error, -EINVAL, "a profile may have only one signal of kind %s",
				 signal_kind_names[kind]);

	struct signal *signal = &profile->signals[profile->signal_count++];
	bool has_level = false;
	int r = copy_name(signal->name, assignment->name, error);

	signal->kind = (enum signal_kind)kind;
	for (const char *item; r == 0 && (item = value_next(&list, ","));)
		r = parse_attribute(signal, item, &has_level, error);
	if (r == 0 && has_level != (kind == SIGNAL_PIN || profile_kind_is_input(signal->kind)))
		return error_set(error, -EINVAL,
				 "a pin needs its default level (pin, low), an input its good one "
				 "(fault, good high), and no other signal has one");
	return r;
}

static int add_step(struct profile *profile, const char *name, struct error *error)
{
	const int signal = profile_require_signal(profile, name, error);

	if (signal < 0)
		return signal;
	if (profile->signals[signal].kind != SIGNAL_OUTPUT &&
	    (profile->signals[signal].kind != SIGNAL_PWM || !profile->standby_steps))
		return error_set(error, -EINVAL,
				 "%s cannot stand here; list outputs, the word \"" PINS
				 "\" under standby, and the PWM under on",
				 name);
	if (profile_find_step(profile, (unsigned)signal) >= 0)
		return error_set(error, -EINVAL, "%s is in the sequence twice; keep one", name);
	profile->steps[profile->step_count++] = (unsigned)signal;
	return 0;
}

static int parse_standby(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	int r = 0;

	for (const char *name; r == 0 && (name = value_next(&list, ", "));) {
		if (strcasecmp(name, PINS) == 0)
			profile->pin_steps = profile->step_count;
		else
			r = add_step(profile, name, error);
	}
	if (r < 0)
		return r;
	profile->standby_steps = profile->step_count;
	if (profile->step_count == 0)
		return error_set(error, -EINVAL, "list at least the logic supply");
	if (!profile_signals(profile, SIGNAL_PIN))
		profile->pin_steps = 1;
	else if (profile->pin_steps == 0 || profile->pin_steps == profile->standby_steps)
		return error_set(error, -EINVAL,
				 "say when the option pins are set: put \"" PINS
				 "\" between two outputs, as in \"vcc, " PINS ", video\"");
	return 0;
}

static int parse_on(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	int r = 0;

	for (const char *name; r == 0 && (name = value_next(&list, ", "));)
		r = add_step(profile, name, error);
	if (r < 0)
		return r;

	const signal_set missing =
		(profile_signals(profile, SIGNAL_OUTPUT) | profile_signals(profile, SIGNAL_PWM)) &
		~profile_steps(profile, profile->step_count);
	if (missing)
		return error_set(error, -EINVAL,
				 "%s is not in the sequence; add it to standby or on",
				 profile->signals[__builtin_ctzll(missing)].name);
	if (profile->step_count == profile->standby_steps)
		return error_set(error, -EINVAL, "list at least the backlight's enable");
	return 0;
}

static int parse_code(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;

	for (const char *name;
	     profile->code_pin_count < PROFILE_CODE_PINS && (name = value_next(&list, ", "));) {
		const int signal = profile_require_signal(profile, name, error);

		if (signal < 0)
			return signal;
		profile->code_pins[profile->code_pin_count++] = (unsigned)signal;
	}
	if (value_next(&list, ", ") ||
	    __builtin_popcountll(profile_code_pins(profile) &
				 profile_signals(profile, SIGNAL_PIN)) != PROFILE_CODE_PINS)
		return error_set(error, -EINVAL, "list %d different option pins",
				 PROFILE_CODE_PINS);
	if (!profile->signals[profile->code_pins[0]].level)
		return error_set(
			error, -EINVAL,
			"the pins must default to a level's code, in which the first is high");
	return 0;
}

int rule_parse_wait(char *text, struct rule *rule, struct error *error)
{
	const char *max = value_split(text, "..");
	const int r = value_duration(text, 0, RULE_MAX_WAIT_US, &rule->min_us, error);

	return r < 0 || !max ? r : value_duration(max, 0, RULE_MAX_WAIT_US, &rule->max_us, error);
}

static int parse_rule(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	char *from = value_next(&list, ",");
	char *wait = value_next(&list, ",");
	const char *source = value_next(&list, ",");
	const char *to = from ? value_split(from, "->") : NULL;

	if (!to || !source || value_next(&list, ","))
		return error_set(error, -EINVAL,
				 "write a rule as \"vcc on -> video on, 10ms..50ms, assumed\"");
	if (profile->rule_count == PROFILE_MAX_RULES)
		return error_set(error, -E2BIG, "a profile may have at most %d rules",
				 PROFILE_MAX_RULES);

	struct rule *rule = &profile->rules[profile->rule_count++];
	int r = copy_name(rule->label, assignment->name, error);

	rule->max_us = NEVER;
	if (r == 0)
		r = profile_parse_events(profile, from, &rule->from, error);
	if (r == 0)
		r = profile_parse_events(profile, to, &rule->to, error);
	if (r == 0)
		r = rule_parse_wait(wait, rule, error);
	if (r == 0)
		r = value_choice(source, WORDS("datasheet", "assumed"), error);
	rule->assumed = r == 1;
	return MIN(r, 0);
}

static int parse_frequency_range(const struct assignment *assignment, struct error *error)
{
	struct backlight *backlight = assignment->field;
	double range[2] = { 0 };
	const int r = value_range(assignment->value, "Hz", 1, MAX_FREQUENCY_HZ, range, error);

	if (r < 0)
		return r;
	backlight->min_frequency_hz = (uint32_t)ceil(range[0]);
	backlight->max_frequency_hz = (uint32_t)range[1];
	return 0;
}

int key_frequency(const struct assignment *assignment, struct error *error)
{
	struct backlight *backlight = assignment->field;
	double hz = 0;
	const int r = value_number(assignment->value, "Hz", backlight->min_frequency_hz,
				   backlight->max_frequency_hz, &hz, error);

	if (r == 0)
		backlight->frequency_hz = (uint32_t)lround(hz);
	return r;
}

/* It can only narrow the range that the backlight has. */
int key_duty_range(const struct assignment *assignment, struct error *error)
{
	struct backlight *backlight = assignment->field;
	const double percent = DUTY_FULL / 100.0;
	double range[2] = { 0 };
	const int r = value_range(assignment->value, "%", backlight->min_duty / percent,
				  backlight->max_duty / percent, range, error);

	if (r < 0)
		return r;
	if (range[1] < fmax(range[0], 1) + 1)
		return error_set(
			error, -ERANGE,
			"the range leaves nothing to dim; write it in percent, as in 20%%..100%%");
	backlight->min_duty = (uint32_t)lround(range[0] * percent);
	backlight->max_duty = (uint32_t)lround(range[1] * percent);
	return 0;
}

#define PROFILE(member) FIELD(struct profile, member)

static const struct key keys[] = {
	{ "module", "model", key_text, PROFILE(model), .required = true },
	{ "module", "description", key_text, PROFILE(description), .style = INI_PROSE },
	{ "module", "serial_first_year", key_integer, PROFILE(serial_first_year), .min = 1990,
	  .max = 2200 },
	{ "signals", NULL, parse_signal, .required = true },
	{ "sequence", "standby", parse_standby, .required = true },
	{ "sequence", "on", parse_on, .required = true },
	{ "sequence", "code", parse_code, .required = false },
	{ "backlight", "frequency_range", parse_frequency_range, PROFILE(backlight) },
	{ "backlight", "frequency", key_frequency, PROFILE(backlight) },
	{ "backlight", "duty_range", key_duty_range, PROFILE(backlight) },
	{ "backlight", "own_driver", key_bool, PROFILE(backlight.own_driver) },
	{ "backlight", "analog_top", key_quantity, PROFILE(backlight.analog_top_uv), .unit = "V",
	  .max = 24 },
	{ "backlight", "analog_full", key_quantity, PROFILE(backlight.analog_full_uv), .unit = "V",
	  .max = 24 },
	{ "rules", NULL, parse_rule, .required = true },
	{ "functions", NULL, key_function, .required = false },
	{ "ratings", "max_ambient", key_real, PROFILE(ratings.max_ambient_c), .unit = "C",
	  .max = 150 },
	{ "ratings", "max_surface", key_real, PROFILE(ratings.max_surface_c), .unit = "C",
	  .max = 150 },
	{ "ratings", "cold", key_real, PROFILE(ratings.cold_c), .unit = "C", .min = -55,
	  .max = 150 },
	{ "ratings", "life", key_real, PROFILE(ratings.life_h), .unit = "h", .max = 1000000 },
	{ "ratings", "backlight_power", key_real, PROFILE(ratings.backlight_w), .unit = "W",
	  .max = 10000 },
	{ "ratings", "logic_power", key_real, PROFILE(ratings.logic_w), .unit = "W", .max = 10000 },
	{ "bus", "address", key_address, PROFILE(bus.address) },
	{ "bus", "frames", key_choice, PROFILE(bus.frames), .choices = WORDS("two-wire", "plain") },
	{ "bus", "max_rate", key_quantity, PROFILE(bus.max_rate_hz), .unit = "Hz", .max = 5000000 },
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
	{ "video", "8bit_pin", key_strap_pin, PROFILE(straps[STRAP_8BIT]) },
	{ "video", "50hz_pin", key_strap_pin, PROFILE(straps[STRAP_50HZ]) },
};

static int check_whole(const struct profile *profile, struct error *error)
{
	if (profile_signals(profile, SIGNAL_PWM) && !profile->backlight.frequency_hz)
		return error_set(error, -EINVAL,
				 "a module with a PWM needs frequency in [backlight]; add it");

	const int r = features_check(profile, error);
	return r < 0 ? r : rules_check(profile, error);
}

int profile_parse(const char *path, const char *text, struct profile *profile, struct error *error)
{
	struct ini ini;
	int r = ini_parse(&ini, path, text, NULL, error);

	*profile = (struct profile){
		.backlight = { .min_frequency_hz = 1,
			       .max_frequency_hz = (uint32_t)MAX_FREQUENCY_HZ,
			       .max_duty = DUTY_FULL },
		.ratings = { .max_ambient_c = 50, .max_surface_c = 65, .cold_c = 10 },
	};
	if (r == 0)
		r = keys_check(keys, ARRAY_SIZE(keys), &ini, error);
	if (r == 0)
		r = keys_apply(keys, ARRAY_SIZE(keys), &ini, profile, error);
	if (r == 0 && check_whole(profile, error) < 0)
		r = error_prefix(error, -EINVAL, "%s", path);
	profile->backlight.analog_floor_duty = profile->backlight.min_duty;
	profile->rated_min_duty = profile->backlight.min_duty;
	profile->rated_max_duty = profile->backlight.max_duty;
	ini_release(&ini);
	return r;
}
