#include "lib/config/wiring.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "lib/config/kernel-backlight.h"
#include "lib/config/profile-file.h"
#include "lib/config/rules.h"

#define RISE_PREFIX "rise="

static int parse_rise(const char *text, struct signal *signal, struct error *error)
{
	if (profile_kind_is_input(signal->kind) || signal->kind == SIGNAL_BUS ||
	    signal->kind == SIGNAL_ANALOG)
		return error_set(error, -EINVAL,
				 "only an output, a PWM or an option pin takes " RISE_PREFIX
				 "; remove it");
	return value_duration(text, 0, WIRE_MAX_RISE_US, &signal->rise_us, error);
}

static int parse_flags(char *list, struct signal *signal, struct wire *wire, struct error *error)
{
	uint64_t given = 0;

	for (const char *word; (word = value_next(&list, ", \t"));) {
		const bool is_rise = strncasecmp(word, RISE_PREFIX, strlen(RISE_PREFIX)) == 0;
		const int flag = is_rise ? parse_rise(word + strlen(RISE_PREFIX), signal, error)
					 : value_choice(word, wire_flag_names, error);

		if (flag < 0)
			return flag;
		given |= is_rise ? 0 : BIT(flag);
	}
	if ((given & WIRE_POLARITY_FLAGS) == WIRE_POLARITY_FLAGS ||
	    (given & WIRE_PULL_FLAGS) == WIRE_PULL_FLAGS)
		return error_set(error, -EINVAL,
				 "two of its flags contradict each other; keep one");
	wire->source.flags = given;
	wire->no_readback = given & BIT(WIRE_NO_READBACK);
	wire->active_low = given & BIT(WIRE_ACTIVE_LOW);
	wire->bias = given & BIT(WIRE_PULL_UP)     ? BIAS_PULL_UP
		     : given & BIT(WIRE_PULL_DOWN) ? BIAS_PULL_DOWN
						   : BIAS_NONE;
	return 0;
}

static int choose_video_switch(struct config *config, unsigned signal, struct error *error)
{
	const struct profile *profile = &config->profile;
	struct wire *wire = &config->wiring.wires[signal];
	const bool is_command = strcasecmp(wire->where, "command") == 0;

	if (!is_command &&
	    strncmp(wire->where, WIRE_CONNECTOR_PREFIX, strlen(WIRE_CONNECTOR_PREFIX)) != 0)
		return 0;
	if (profile->signals[signal].kind == SIGNAL_OUTPUT &&
	    !(profile_steps(profile, profile->standby_steps) & BIT(signal)))
		return error_set(error, -EINVAL,
				 "only one output, the video, can be a connector or a command, and "
				 "it must be under standby in the profile; if this is the video, "
				 "move it and the outputs before it there");
	if (profile->signals[signal].kind != SIGNAL_OUTPUT || config_video_switch(config))
		return error_set(
			error, -EINVAL,
			"only one output, the video, can be a connector or a command; say which "
			"line this signal is on");
	wire->type = is_command ? WIRE_COMMAND : WIRE_CONNECTOR;
	return 0;
}

int key_wire(const struct assignment *assignment, struct error *error)
{
	struct config *config = assignment->field;
	struct profile *profile = &config->profile;
	const int own = profile_require_signal(profile, assignment->name, error);
	const bool is_backlight =
		own < 0 && ini_names_match(KERNEL_BACKLIGHT_KEY, assignment->name);
	const int signal = is_backlight ? kernel_backlight_add_signal(profile, error) : own;
	char *list = assignment->value;
	const char *where = value_next(&list, ", \t");

	if (signal < 0)
		return signal;
	if (!where)
		return error_set(error, -EINVAL,
				 "say where it is connected, or write \"external\"");
	if (is_backlight && strcasecmp(where, "external") == 0)
		return error_set(error, -EINVAL, "give a name under /sys/class/backlight, or auto");
	if (strcasecmp(where, "external") == 0)
		return value_next(&list, ", \t")
			       ? error_set(error, -EINVAL,
					   "\"external\" takes no flags; remove them")
			       : 0;

	struct wire *wire = &config->wiring.wires[signal];
	if (!text_copy(wire->where, sizeof(wire->where), where))
		return error_set(error, -E2BIG, "the name is longer than the limit of %zu bytes",
				 sizeof(wire->where) - 1);
	text_copy(wire->source.key, sizeof(wire->source.key), assignment->name);
	wire->type = is_backlight ? WIRE_BACKLIGHT : WIRE_LINE;

	const int r = is_backlight ? 0 : choose_video_switch(config, (unsigned)signal, error);

	config->wiring.wired |= BIT(signal);
	return r < 0 ? r : parse_flags(list, &profile->signals[signal], wire, error);
}

int key_presence(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = &((struct config *)assignment->field)->profile;

	if (profile->signal_count == PROFILE_MAX_SIGNALS ||
	    profile_find_signal(profile, "presence") >= 0)
		return error_set(
			error, -EINVAL,
			"it counts as a signal, but the profile has one of that name, or the limit "
			"of %d; rename or remove one",
			PROFILE_MAX_SIGNALS);
	profile->signals[profile->signal_count++] =
		(struct signal){ .name = "presence", .kind = SIGNAL_PRESENCE, .level = true };
	return key_wire(assignment, error);
}

static struct rule *find_rule(struct profile *profile, const char *label, struct error *error)
{
	struct spelling guess = { .word = label };

	for (struct rule *rule = profile->rules; rule < profile->rules + profile->rule_count;
	     rule++) {
		if (ini_names_match(rule->label, label))
			return rule;
		spelling_offer(&guess, rule->label);
	}
	error_set(error, 0, "%s has no such rule; %s", profile->model, spelling_advice(&guess));
	return NULL;
}

int key_timing(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = &((struct config *)assignment->field)->profile;
	struct rule *rule = find_rule(profile, assignment->name, error);

	if (!rule)
		return -ENOENT;

	const struct rule shipped = *rule;
	const int r = rule_parse_wait(assignment->value, rule, error);

	if (r < 0 || rule->assumed)
		return r;
	if (rule->min_us < shipped.min_us)
		return error_set(error, -ERANGE,
				 "the datasheet requires at least %g ms; it may only be lengthened",
				 (double)shipped.min_us / MILLISECOND);
	if (rule->max_us > shipped.max_us)
		return error_set(error, -ERANGE,
				 "the datasheet allows at most %g ms; it may only be shortened",
				 (double)shipped.max_us / MILLISECOND);
	return 0;
}

int key_strap(const struct assignment *assignment, struct error *error)
{
	struct config *config = assignment->field;
	const signal_set pin = config->profile.straps[assignment->key->min];
	const int choice = value_choice(assignment->value, assignment->key->choices, error);
	const bool high = (choice == 1) != !!(pin & config->profile.inverted_straps);

	if (choice < 0)
		return choice;
	if (!pin)
		return error_set(error, -EINVAL,
				 "%s has no pin to choose this with; remove the key",
				 config->profile.model);

	struct signal *signal = &config->profile.signals[__builtin_ctzll(pin)];
	if (config->wiring.wired && !(config->wiring.wired & pin) && signal->level != high)
		return error_set(error, -EINVAL,
				 "this needs %s in [wiring]; or strap that pin on the board, and "
				 "remove the key",
				 signal->name);
	signal->level = high;
	return 0;
}

int key_fault_level(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = &((struct config *)assignment->field)->profile;
	const int level = value_choice(assignment->value, WORDS("low", "high"), error);

	if (level < 0)
		return level;
	if (!profile->backlight.own_driver)
		return error_set(error, -EINVAL,
				 "the datasheet of %s fixes this; if your board inverts the pin, "
				 "write active-low in [wiring]",
				 profile->model);
	FOR_EACH_BIT(pin, profile_signals(profile, SIGNAL_FAULT))
		profile->signals[pin].level = !level;
	return 0;
}

static int check_dimming(const struct config *config, const struct ini *ini, struct error *error)
{
	const struct profile *profile = &config->profile;

	if (!config_has(config, SIGNAL_ANALOG))
		return 0;

	const char *pwm = profile->signals[profile_find_kind(profile, SIGNAL_PWM)].name;
	if (!ini_find(ini, "wiring", pwm))
		return 0;
	return error_set(error, -EINVAL,
			 "[wiring] has both %s and %s, and the module allows only one dimming "
			 "input; leave the other pin open, and remove it here",
			 pwm, profile->signals[profile_find_kind(profile, SIGNAL_ANALOG)].name);
}

/* Without a switch for it, a rule that has the backlight go off first could not be kept. */
static bool needs_light_switch(const struct profile *profile, signal_set light)
{
	FOR_EACH_BIT(signal, light) {
		if (profile->signals[signal].required)
			return true;
		for (unsigned i = 0; i < profile->rule_count; i++)
			if (profile->rules[i].from & BIT(event_edge(signal, false)))
				return true;
	}
	return false;
}

static int check_complete(const struct config *config, const struct ini *ini, struct error *error)
{
	const struct profile *profile = &config->profile;
	const signal_set wired = config->wiring.wired;
	const signal_set code = profile_code_pins(profile);
	const signal_set light = profile_steps(profile, profile->step_count) &
				 ~profile_steps(profile, profile->standby_steps);

	for (unsigned i = 0; i < profile->signal_count; i++) {
		const struct signal *signal = &profile->signals[i];

		if (signal->required && config_output_for(config, i) < 0 &&
		    !ini_find(ini, "wiring", signal->name))
			return error_set(error, -EINVAL,
					 "[wiring] lacks %s, which %s needs; say where it is "
					 "connected, or write \"%s = external\"",
					 signal->name, profile->model, signal->name);
		if (code & wired && code & ~wired & BIT(i))
			return error_set(error, -EINVAL,
					 "[wiring] lacks %s, which forms one code with %s; wire "
					 "all of those pins or none",
					 signal->name,
					 profile->signals[__builtin_ctzll(code & wired)].name);
	}
	if (!(wired & profile_steps(profile, profile->step_count)) && !config_has_standby(config))
		return error_set(error, -EINVAL,
				 "[wiring] gives no way to switch the display; \"panelctl setup\" "
				 "prints a config for this machine");
	if (!(wired & light) && needs_light_switch(profile, light))
		return error_set(error, -EINVAL,
				 "[wiring] gives no way to switch the backlight; wire %s, or write "
				 "\"backlight = auto\" if the kernel drives it",
				 profile->signals[profile->steps[profile->step_count - 1]].name);
	return check_dimming(config, ini, error);
}

/* The daemon checks each wire later, and its messages name the file and the line. */
static void record_lines(struct wiring *wiring, const struct ini *ini)
{
	text_copy(wiring->path, sizeof(wiring->path), ini->path);
	FOR_EACH_BIT(signal, wiring->wired) {
		struct wire_source *source = &wiring->wires[signal].source;
		const struct ini_entry *entry = ini_find(ini, "wiring", source->key);

		entry = entry ? entry : ini_find(ini, "sensors", source->key);
		source->line = entry ? entry->line : 0;
	}
}

static int check_ready_inputs(const struct config *config, struct error *error)
{
	const struct profile *profile = &config->profile;
	event_set named = 0;

	for (unsigned i = 0; i < profile->rule_count; i++)
		named |= profile->rules[i].from | profile->rules[i].to;
	FOR_EACH_BIT(input, profile_signals(profile, SIGNAL_READY) & config->wiring.wired)
		if (!(named & BIT(event_edge(input, true))))
			return error_set(
				error, -EINVAL,
				"no rule of %s names the ready input %s, so nothing would wait "
				"for it; add a rule such as \"vcc on -> %s good\", or make it a "
				"sense input",
				profile->model, profile->signals[input].name,
				profile->signals[input].name);
	return 0;
}

int wiring_finish(struct config *config, const struct ini *ini, bool simulate, struct error *error)
{
	const struct profile *profile = &config->profile;
	const struct ini_entry *timing = ini_find(ini, "timing", NULL);

	record_lines(&config->wiring, ini);
	if (timing && rules_check(profile, error) < 0)
		return error_prefix(error, -EINVAL, "%s:%u: with this [timing]", ini->path,
				    timing->line);
	if (simulate && !ini_find(ini, "wiring", NULL)) {
		for (unsigned i = 0; i < profile->signal_count; i++)
			if (profile->signals[i].kind != SIGNAL_ANALOG &&
			    !profile->signals[i].implicit)
				config->wiring.wired |= BIT(i);
		return check_ready_inputs(config, error);
	}
	return kernel_backlight_replace_steps(config, error) < 0 ||
			       check_complete(config, ini, error) < 0 ||
			       check_ready_inputs(config, error) < 0
		       ? error_prefix(error, -EINVAL, "%s", ini->path)
		       : 0;
}
