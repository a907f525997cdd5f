#include "cli/trace/signal-roles.h"

#include <string.h>

#include "cli/output.h"
#include "protocol/twowire.h"

/* A daemon whose info lacks "signals" is assumed to use the names of the shipped profiles. */
#define SHIPPED_PWM "pwm"
#define SHIPPED_ANALOG "i_pwm"
#define SHIPPED_STANDBY "video"
#define SHIPPED_RESET_PIN "gv_mode"

static bool has_signal_kinds(const struct roles *roles)
{
	return json_object_get(roles->info, "signals") != NULL;
}

static const char *name_at(const json_t *names, size_t index)
{
	const char *name = json_string_value(json_array_get(names, index));

	return name ? name : "";
}

static bool is_listed(const json_t *object, const char *key, const char *signal)
{
	const json_t *names = json_object_get(object, key);

	for (size_t i = 0; i < json_array_size(names); i++)
		if (strcmp(name_at(names, i), signal) == 0)
			return true;
	return false;
}

bool roles_has_kind(const struct roles *roles, const char *signal, enum signal_kind kind)
{
	const json_t *kinds = json_object_get(roles->info, "signals");

	if (!has_signal_kinds(roles))
		return kind != SIGNAL_READY &&
		       strcmp(signal, kind == SIGNAL_PWM ? SHIPPED_PWM : SHIPPED_ANALOG) == 0;
	if (!json_object_get(kinds, signal))
		kinds = json_object_get(roles->trace, "signals");
	return strcmp(value_text(kinds, signal), signal_kind_names[kind]) == 0;
}

bool roles_is_step(const struct roles *roles, const char *signal)
{
	return is_listed(roles->info, "sequence", signal);
}

bool roles_is_reset_pin(const struct roles *roles, const char *signal)
{
	return has_signal_kinds(roles) ? is_listed(roles->info, "reset_pins", signal)
				       : strcmp(signal, SHIPPED_RESET_PIN) == 0;
}

bool roles_is_good_when_high(const struct roles *roles, const char *signal)
{
	return !is_listed(roles->info, "good_low", signal);
}

bool roles_starts_high(const struct roles *roles, const char *signal)
{
	return is_listed(roles->trace, "high_at_start", signal);
}

struct roles roles_read(const json_t *info, const json_t *trace)
{
	const json_t *steps = json_object_get(info, "sequence");
	const json_t *standby = json_object_get(info, "standby");
	const json_t *reset = json_object_get(info, "reset_register");
	struct roles roles = { info, trace, "", NULL, SHIPPED_STANDBY, TWOWIRE_MODE };

	for (size_t i = 0; i < json_array_size(steps) && !roles.above_pwm; i++) {
		const char *step = name_at(steps, i);

		if (roles_has_kind(&roles, step, SIGNAL_PWM))
			roles.pwm = step;
		else if (roles.pwm[0] && is_listed(info, "wired", step))
			roles.above_pwm = step;
	}
	if (has_signal_kinds(&roles)) {
		roles.standby = name_at(standby, json_array_size(standby) - 1);
		roles.reset_register =
			json_is_integer(reset) ? (long)json_integer_value(reset) : -1;
	}
	return roles;
}
