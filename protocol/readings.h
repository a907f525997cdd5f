/* The keys of the status as monitoring systems should show them: Home Assistant and Prometheus. */
#pragma once

#include "lib/model/config.h"
#include "lib/model/status.h"

struct reading {
	const char *key;
	const char *title;
	const char *metric;                           /* after "paneld_"; may be NULL */
	bool (*applies)(const struct config *config); /* in Home Assistant; NULL: always */

	bool alarm;             /* shown as a problem while its value is neither null nor false */
	const char *alarm_word; /* if set, only this value is a problem */
	bool (*enabled)(const struct config *config); /* in Home Assistant by default; NULL: yes */
	bool explains; /* an alarm whose value has a code and a message, which a sensor shows */
	const char *const *options; /* the possible values of an enumeration; ends with NULL */

	double metric_scale;                           /* to Prometheus's base unit; 0 means 1 */
	const char *device_class, *state_class, *unit; /* as Home Assistant names them */
};

extern const struct reading readings[];
extern const size_t reading_count;

/* Each ends with NULL. */
extern const char *const phase_names[];
extern const char *const decider_names[];
extern const char *const heat_names[];

/* Whether the config lets anything but a person change the power or the brightness. */
bool reading_has_automation(const struct config *config);
