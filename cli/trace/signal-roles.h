/* What each signal of a trace does, according to panel.info and panel.trace. */
#pragma once

#include <jansson.h>

#include "lib/model/profile.h"

/* All is borrowed from the JSON. */
struct roles {
	const json_t *info, *trace;
	const char *pwm;       /* empty if there is none */
	const char *above_pwm; /* the next step that is wired, or NULL */
	const char *standby;   /* the step that completes standby */
	long reset_register;   /* a write to it is a mode change; -1 if there is none */
};

struct roles roles_read(const json_t *info, const json_t *trace);

/* For SIGNAL_PWM, SIGNAL_ANALOG and SIGNAL_READY. */
bool roles_has_kind(const struct roles *roles, const char *signal, enum signal_kind kind);
bool roles_is_step(const struct roles *roles, const char *signal);
bool roles_is_reset_pin(const struct roles *roles, const char *signal);

/* For a ready input. */
bool roles_is_good_when_high(const struct roles *roles, const char *signal);

/* Whether the signal is known to have been high before the trace's first edge. */
bool roles_starts_high(const struct roles *roles, const char *signal);
