#include "lib/config/wiring.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "lib/config/profile-file.h"
#include "lib/config/rules.h"

enum flag {
	FLAG_ACTIVE_LOW,
	FLAG_ACTIVE_HIGH,
	FLAG_PULL_UP,
	FLAG_PULL_DOWN,
	FLAG_NO_READBACK,
};
static const char *const flags[] = { "active-low", "active-high", "pull-up",
				     "pull-down",  "no-readback", NULL };

static int parse_flags(char *list, enum signal_kind kind, struct wire *wire, struct error *error)
{
	const uint64_t polarities = BIT(FLAG_ACTIVE_LOW) | BIT(FLAG_ACTIVE_HIGH);
	const uint64_t pulls = BIT(FLAG_PULL_UP) | BIT(FLAG_PULL_DOWN);
	uint64_t given = 0;

	for (const char *word; (word = value_next(&list, ", \t"));) {
		const int flag = value_choice(word, flags, error);

		if (flag < 0)
			return flag;
		given |= BIT(flag);
	}
	if ((given & polarities) == polarities || (given & pulls) == pulls)
		return error_set(error, -EINVAL,
				 "two of its flags contradict each other; keep one");
	if (given && (kind == SIGNAL_BUS || kind == SIGNAL_ANALOG))
		return error_set(error, -EINVAL, "this signal takes no flags; remove them");
	if (given & pulls && kind == SIGNAL_PWM)
		return error_set(error, -EINVAL,
				 "a PWM channel has no pull resistor to set; remove the flag");
	if (given & BIT(FLAG_NO_READBACK) && kind != SIGNAL_OUTPUT && kind != SIGNAL_PIN)
		return error_set(error, -EINVAL, "only a GPIO output takes no-readback; remove it");
	wire->no_readback = given & BIT(FLAG_NO_READBACK);
	wire->active_low = given & BIT(FLAG_ACTIVE_LOW);
	wire->bias = given & BIT(FLAG_PULL_UP)     ? BIAS_PULL_UP
		     : given & BIT(FLAG_PULL_DOWN) ? BIAS_PULL_DOWN
						   : BIAS_NONE;
	return 0;
}

static int check_place(const struct config *config, unsigned signal, struct error *error)
{
	const struct profile *profile = &config->profile;
	const char *where = config->wiring.wires[signal].where;
	const char *colon = strrchr(where, ':');

	if (profile->signals[signal].kind == SIGNAL_PWM &&
	    (!colon || colon == where || !colon[1] || colon[1 + strspn(colon + 1, "0123456789")]))
		return error_set(error, -EINVAL,
				 "\"%s\" is no PWM channel; write CHIP:CHANNEL, as in pwmchip0:0",
				 where);
	FOR_EACH_BIT(other, config->wiring.wired)
		if (strcmp(config->wiring.wires[other].where, where) == 0 &&
		    (profile->signals[other].kind == SIGNAL_PWM) ==
			    (profile->signals[signal].kind == SIGNAL_PWM))
			return error_set(error, -EINVAL,
					 "%s is wired to %s already; give each signal its own line",
					 where, profile->signals[other].name);
	return 0;
}

int key_wire(const struct assignment *assignment, struct error *error)
{
	struct config *config = assignment->field;
	const int signal = profile_require_signal(&config->profile, assignment->name, error);
	char *list = assignment->value;
	const char *where = value_next(&list, ", \t");

	if (signal < 0)
		return signal;
	if (!where)
		return error_set(error, -EINVAL,
				 "say where it is connected, or write \"external\"");
	if (strcasecmp(where, "external") == 0)
		return value_next(&list, ", \t")
			       ? error_set(error, -EINVAL,
					   "\"external\" takes no flags; remove them")
			       : 0;

	struct wire *wire = &config->wiring.wires[signal];
	if (!text_copy(wire->where, sizeof(wire->where), where))
		return error_set(error, -E2BIG, "the name is longer than the limit of %zu bytes",
				 sizeof(wire->where) - 1);

	int r = parse_flags(list, config->profile.signals[signal].kind, wire, error);
	if (r == 0)
		r = check_place(config, (unsigned)signal, error);
	config->wiring.wired |= BIT(signal);
	return r;
}

static struct rule *find_rule(struct profile *profile, const char *label, struct error *error)
{
	struct guess guess = { .word = label };

	for (struct rule *rule = profile->rules; rule < profile->rules + profile->rule_count;
	     rule++) {
		if (ini_names_match(rule->label, label))
			return rule;
		guess_offer(&guess, rule->label);
	}
	error_set(error, 0, "%s has no such rule; %s", profile->model, guess_advice(&guess));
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
	const int high = value_choice(assignment->value, assignment->key->choices, error);

	if (high < 0)
		return high;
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

static int check_whole(const struct config *config, const struct ini *ini, struct error *error)
{
	const struct profile *profile = &config->profile;
	const signal_set wired = config->wiring.wired;
	const signal_set code = profile_code_pins(profile);

	for (unsigned i = 0; i < profile->signal_count; i++) {
		const struct signal *signal = &profile->signals[i];

		if (signal->required && config_carrier(config, i) < 0 &&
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
	if (!(wired & profile_steps(profile, profile->step_count) &
	      ~profile_steps(profile, profile->standby_steps)))
		return error_set(error, -EINVAL,
				 "[wiring] gives no way to switch the backlight; wire %s",
				 profile->signals[profile->steps[profile->step_count - 1]].name);
	return check_dimming(config, ini, error);
}

int wiring_finish(struct config *config, const struct ini *ini, bool simulate, struct error *error)
{
	const struct profile *profile = &config->profile;
	const struct ini_entry *timing = ini_find(ini, "timing", NULL);

	if (timing && rules_check(profile, error) < 0)
		return error_prefix(error, -EINVAL, "%s:%u: with this [timing]", ini->path,
				    timing->line);
	if (simulate && !ini_find(ini, "wiring", NULL)) {
		config->wiring.wired =
			(BIT(profile->signal_count) - 1) & ~profile_signals(profile, SIGNAL_ANALOG);
		return 0;
	}
	return check_whole(config, ini, error) < 0 ? error_prefix(error, -EINVAL, "%s", ini->path)
						   : 0;
}
