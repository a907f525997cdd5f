#include "daemon/check.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "daemon/control/sensors.h"
#include "daemon/hw/gpio-find.h"
#include "daemon/hw/hw.h"
#include "daemon/hw/sensor.h"
#include "lib/base/text.h"
#include "lib/config/rules.h"
#include "lib/sequencer/route.h"

/* Prints one line. A config's text may hold control characters, which a terminal would obey. */
PRINTF(1) static void print_line(const char *format, ...)
{
	char line[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	text_sanitize(line);
	puts(line);
}

static void print_warning(void *data, const char *code, const char *message)
{
	putchar('\n');
	print_line("Warning: %s", message);
}

static const char *place_of(const struct config *config, unsigned signal)
{
	const int carrier = config_output_for(config, signal);

	if (carrier < 0)
		return "external";

	const char *where = config->wiring.wires[carrier].where;
	return where[0] ? where : "simulated";
}

static void print_sequence(const struct config *config, const char *title, struct history *history,
			   unsigned steps)
{
	const struct profile *profile = &config->profile;
	struct route route;
	int64_t now_us = 0;

	printf("\n%s\n", title);
	history_clear_times(history);
	route_init(&route, profile, history->high);
	route_add_steps(&route, steps, profile_default_pins(profile) & config->wiring.wired,
			DUTY_FULL);
	for (unsigned i = 0; i < route.count; i++) {
		const struct action *action = &route.actions[i];
		const int64_t ready_us = history_earliest(history, profile, action->events);

		now_us = MAX(now_us, ready_us);
		history_record(history, profile, action, now_us);
		if (profile->signals[action->signal].implicit)
			continue;
		print_line("  %6g ms  %-8s %-4s %s", (double)now_us / MILLISECOND,
			   profile->signals[action->signal].name, action->value ? "on" : "off",
			   place_of(config, action->signal));
	}
}

enum enforcement {
	ENFORCED,
	MINIMUM_ONLY,
	NOT_ENFORCED,
};

static enum enforcement enforcement_of(const struct config *config, const struct rule *rule)
{
	if (rule_is_enforced(config, rule))
		return ENFORCED;
	return rule_minimum_is_enforced(config, rule) ? MINIMUM_ONLY : NOT_ENFORCED;
}

static void print_rules(const struct config *config, const char *title,
			enum enforcement enforcement)
{
	static const char *const notes[] = { [ENFORCED] = "",
					     [MINIMUM_ONLY] = " (maximum not enforced)",
					     [NOT_ENFORCED] = " (not enforced)" };
	const struct profile *profile = &config->profile;

	for (const struct rule *rule = profile->rules; rule < profile->rules + profile->rule_count;
	     rule++) {
		char from[256];
		char to[256];
		char wait[64] = "";

		if (enforcement_of(config, rule) != enforcement)
			continue;
		if (title)
			printf("\n%s\n", title);
		title = NULL;
		profile_describe_events(profile, rule->from, from, sizeof(from));
		profile_describe_events(profile, rule->to, to, sizeof(to));
		if (rule->max_us == NEVER)
			text_append(wait, sizeof(wait), ">= %g ms",
				    (double)rule->min_us / MILLISECOND);
		else
			text_append(wait, sizeof(wait), "%g..%g ms",
				    (double)rule->min_us / MILLISECOND,
				    (double)rule->max_us / MILLISECOND);
		print_line("  %-12s %-11s %-10s %s -> %s%s", rule->label, wait,
			   rule->assumed ? "assumed" : "datasheet", from, to, notes[enforcement]);
	}
}

/* A sensor may come later, so one that is missing is only a warning. */
static void check_sensors(const struct config *config)
{
	struct error problem;

	for (enum sensor sensor = 0; sensor < SENSOR_COUNT; sensor++) {
		const char *where = config->policy.sensors[sensor];

		if (!where[0] || sensor_check(where, sensor, &problem) == 0)
			continue;
		error_prefix(&problem, 0, "[sensors] %s = %s", sensor_names[sensor], where);
		print_warning(NULL, "sensor", problem.text);
	}
}

/* A machine with no GPIO at all is not the board, and a config may well be checked on another. */
static int check_devices(const struct config *config, struct error *error)
{
	board_warn(config, print_warning, NULL);
	if (gpio_has_chips() || config_is_kernel_owned(config))
		return board_check_devices(config, error);
	print_warning(NULL, "wiring",
		      "this machine has no GPIO chip, so the wiring's lines and devices were not "
		      "looked for.");
	return 0;
}

int check_run(const struct config_request *request, struct error *error)
{
	struct config config;
	struct history history;
	int r = config_load(request, &config, NULL, error);

	if (r == 0)
		r = board_check_wiring(&config, error);
	if (r < 0)
		return r;
	print_line("%s: %s, %s", config.id, config.profile.model, config.profile.description);
	history_init(&history, 0, 0, 0);
	print_sequence(&config, "Power-up:", &history, config.profile.step_count);
	print_sequence(&config, "Power-down:", &history, 0);
	print_rules(&config, "Rules:", ENFORCED);
	print_rules(&config,
		    "Maximums that this wiring cannot keep, since paneld must wait for another "
		    "program or an input; the minimums are enforced:",
		    MINIMUM_ONLY);
	print_rules(&config,
		    "Rules that this wiring cannot enforce; other hardware must keep them, if it "
		    "drives those signals:",
		    NOT_ENFORCED);

	check_sensors(&config);
	if (!request->simulate)
		r = check_devices(&config, error);
	if (r == 0)
		puts("\nThe config is valid.");
	fflush(stdout);
	return r;
}
