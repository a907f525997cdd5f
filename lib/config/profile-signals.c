#include "lib/config/profile-signals.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

#define MAX_SUPPLY_VOLTS 400
#define PINS "pins" /* in [sequence], the word for all option pins */

/* None of these needs an escape in JSON, XML or a VCD, or separates the words of a value. */
#define NAME_PUNCTUATION "_-+./#()"
#define NAME_ALPHABET \
	"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789" NAME_PUNCTUATION

int profile_copy_name(char name[PROFILE_NAME_SIZE], const char *text, struct error *error)
{
	if (text[strspn(text, NAME_ALPHABET)] || !text_copy(name, PROFILE_NAME_SIZE, text))
		return error_set(error, -EINVAL,
				 "write the name with at most %d characters: ASCII letters, digits "
				 "and " NAME_PUNCTUATION,
				 PROFILE_NAME_SIZE - 1);
	return 0;
}

int profile_require_signal(const struct profile *profile, const char *name, struct error *error)
{
	struct spelling guess = { .word = name };

	for (unsigned i = 0; i < profile->signal_count; i++) {
		if (profile->signals[i].implicit)
			continue;
		if (ini_names_match(profile->signals[i].name, name))
			return (int)i;
		spelling_offer(&guess, profile->signals[i].name);
	}
	return error_set(error, -ENOENT, "%s has no signal \"%.64s\"; %s", profile->model, name,
			 spelling_advice(&guess));
}

int profile_require_pin(const struct profile *profile, const char *name, signal_set *pin,
			struct error *error)
{
	const int signal = profile_require_signal(profile, name, error);

	if (signal < 0)
		return signal;
	if (!(profile_signals(profile, SIGNAL_PIN) & ~profile_code_pins(profile) & BIT(signal)))
		return error_set(error, -EINVAL, "%s is no option pin of its own; name one", name);
	*pin = BIT(signal);
	return 0;
}

static int parse_supply(struct signal *signal, const char *text, struct error *error)
{
	double volts = 0;
	const int r = value_number(text, "V", 1, MAX_SUPPLY_VOLTS, &volts, error);

	signal->supply_volts = (float)volts;
	return r;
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

int key_signal(const struct assignment *assignment, struct error *error)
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
	int r = profile_copy_name(signal->name, assignment->name, error);

	signal->kind = (enum signal_kind)kind;
	for (const char *item; r == 0 && (item = value_next(&list, ","));)
		r = kind == SIGNAL_OUTPUT && isdigit((unsigned char)item[0])
			    ? parse_supply(signal, item, error)
			    : parse_attribute(signal, item, &has_level, error);
	if (r == 0 && has_level != (kind == SIGNAL_PIN || profile_kind_is_input(signal->kind)))
		return error_set(error, -EINVAL,
				 "a pin needs its default level (pin, low), an input its good one "
				 "(fault, good high), and no other signal has one");
	return r;
}

/* For a signal in [sequence] that cannot be a step there. */
static const char *advice_for(enum signal_kind kind)
{
	if (kind == SIGNAL_PWM)
		return "move the PWM, and the outputs that follow it, to the start of on";
	if (kind == SIGNAL_READY)
		return "a ready input is no step; give it a rule such as \"vcc on -> pg good\"";
	return "list only outputs and the PWM, and the word \"" PINS "\" for all option pins";
}

static int add_step(struct profile *profile, const char *name, struct error *error)
{
	const int signal = profile_require_signal(profile, name, error);

	if (signal < 0)
		return signal;
	if (profile->signals[signal].kind != SIGNAL_OUTPUT &&
	    (profile->signals[signal].kind != SIGNAL_PWM || !profile->standby_steps))
		return error_set(error, -EINVAL, "%s cannot stand here; %s", name,
				 advice_for(profile->signals[signal].kind));
	if (profile_find_step(profile, (unsigned)signal) >= 0)
		return error_set(error, -EINVAL,
				 "%s is in the sequence twice, but paneld raises each output once; "
				 "if the datasheet needs a pulse, the module needs a kernel driver",
				 name);
	profile->steps[profile->step_count++] = (unsigned)signal;
	return 0;
}

/* The sequencer needs a step on each side of the option pins, and in each power state. */
static int add_implicit_step(struct profile *profile, const char *name, struct error *error)
{
	if (profile->signal_count == PROFILE_MAX_SIGNALS)
		return error_set(
			error, -E2BIG,
			"this sequence needs room for one more signal, and the limit is %d; "
			"remove a signal that you do not wire",
			PROFILE_MAX_SIGNALS);

	struct signal *signal = &profile->signals[profile->signal_count];

	*signal = (struct signal){ .kind = SIGNAL_OUTPUT, .implicit = true };
	text_copy(signal->name, sizeof(signal->name), name);
	profile->steps[profile->step_count++] = profile->signal_count++;
	return 0;
}

static int finish_standby(struct profile *profile, struct error *error)
{
	const bool has_pins = profile_signals(profile, SIGNAL_PIN);
	int r = 0;

	if (profile->standby_steps)
		return 0;
	if (has_pins && profile->pin_steps == 0)
		return error_set(error, -EINVAL,
				 "say when the option pins are set: put \"" PINS
				 "\" under standby in [sequence], as in \"vcc, " PINS ", video\"");
	if (profile->step_count == profile->pin_steps)
		r = add_implicit_step(profile, "[standby]", error);
	profile->standby_steps = profile->step_count;
	if (!has_pins)
		profile->pin_steps = 1;
	return r;
}

int key_standby_steps(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	int r = 0;

	for (const char *name; r == 0 && (name = value_next(&list, ", "));) {
		if (strcasecmp(name, PINS) != 0) {
			r = add_step(profile, name, error);
		} else if (profile_signals(profile, SIGNAL_PIN)) {
			r = profile->step_count ? 0 : add_implicit_step(profile, "[start]", error);
			profile->pin_steps = profile->step_count;
		}
	}
	return r < 0 ? r : finish_standby(profile, error);
}

static int check_all_in_sequence(const struct profile *profile, struct error *error)
{
	const signal_set missing =
		(profile_signals(profile, SIGNAL_OUTPUT) | profile_signals(profile, SIGNAL_PWM)) &
		~profile_steps(profile, profile->step_count);

	if (!missing)
		return 0;
	return error_set(error, -EINVAL, "%s is not in the sequence; add it to standby or on",
			 profile->signals[__builtin_ctzll(missing)].name);
}

int key_on_steps(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	int r = finish_standby(profile, error);

	for (const char *name; r == 0 && (name = value_next(&list, ", "));)
		r = add_step(profile, name, error);
	return r < 0 ? r : check_all_in_sequence(profile, error);
}

int profile_finish_sequence(struct profile *profile, struct error *error)
{
	int r = finish_standby(profile, error);

	if (r == 0 && profile->step_count == profile->standby_steps)
		r = add_implicit_step(profile, "[on]", error);
	return r < 0 ? r : check_all_in_sequence(profile, error);
}

int key_code_pins(const struct assignment *assignment, struct error *error)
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
