/* The problems in the summary of the status. */
#include <string.h>

#include "cli/commands/status-summary.h"
#include "cli/output.h"
#include "lib/base/util.h"

struct problem {
	const char *code, *message;
};

/* `problem` has only the worst, and an older daemon lacks it. These keys tell the others. */
static const struct source {
	const char *code, *key;
	const char *value, *message; /* both NULL if the key holds the message */
} sources[] = {
	{ "inverter", "inverter", "fault", "the backlight's driver reports a fault" },
	{ "heat", "heat", "shutdown", "the panel stays off until it has cooled" },
	{ "video", "video_error", NULL, NULL },
	{ "sensor", "sensor_error", NULL, NULL },
	{ "heat", "heat", "capped", "a temperature is near the module's limit" },
	{ "clock", "schedule", "clock_unset", "the clock is not set, so the schedule is not used" },
	{ "location", "schedule", "no_location", "the schedule needs latitude and longitude" },
	{ "i2c", "i2c_error", NULL, NULL },
	{ "storage", "storage_error", NULL, NULL },
	{ "mqtt", "mqtt_error", NULL, NULL },
};

/* For the problems whose message from the daemon does not always include a remedy. */
static const char *const remedies[][2] = {
	{ "heat", "Check the cooling, and keep direct sunlight off the screen." },
	{ "sensor", "Check the sensor and its line under [sensors] in the config." },
	{ "clock", "Set the clock, or connect the network so that it is set." },
};

struct problem_list {
	struct problem items[ARRAY_SIZE(sources) + 2];
	size_t count;
};

/* `general`: the message adds nothing to an earlier one with the same code. */
static void add(struct problem_list *list, struct problem problem, bool general)
{
	if (!*problem.message)
		return;
	for (size_t i = 0; i < list->count; i++)
		if (strcmp(list->items[i].message, problem.message) == 0 ||
		    (general && strcmp(list->items[i].code, problem.code) == 0))
			return;
	list->items[list->count++] = problem;
}

static struct problem read_problem(const json_t *status, const char *key)
{
	const json_t *object = json_object_get(status, key);

	return (struct problem){ value_text(object, "code"), value_text(object, "message") };
}

static void find_problems(const json_t *status, struct problem_list *list)
{
	add(list, read_problem(status, "fault"), false);
	add(list, read_problem(status, "problem"), false);
	for (const struct source *source = sources; source < sources + ARRAY_SIZE(sources);
	     source++) {
		if (!source->value)
			add(list, (struct problem){ source->code, value_text(status, source->key) },
			    false);
		else if (value_is(status, source->key, source->value))
			add(list, (struct problem){ source->code, source->message }, true);
	}
	/* An older daemon does not give the cause of a fault until it latches. */
	if (list->count == 0 && value_is(status, "decided_by", "fault"))
		add(list, (struct problem){ "fault", "see the cause in the daemon's log" }, false);
}

static const char *find_remedy(const char *code)
{
	for (size_t i = 0; i < ARRAY_SIZE(remedies); i++)
		if (strcmp(remedies[i][0], code) == 0)
			return remedies[i][1];
	return NULL;
}

void summary_print_problems(const json_t *status)
{
	const bool latched = *read_problem(status, "fault").message;
	struct problem_list list = { .count = 0 };

	find_problems(status, &list);
	if (list.count == 0)
		output_entry("Problem", SUMMARY_COLUMN, "None reported.");
	for (size_t i = 0; i < list.count; i++) {
		const struct problem *problem = &list.items[i];
		const char *remedy =
			latched && i == 0
				? "Repair the cause, and then run \"panelctl clear-fault\"."
				: find_remedy(problem->code);

		output_entry("Problem", SUMMARY_COLUMN, "%s: %s", problem->code, problem->message);
		if (remedy)
			output_entry("Remedy", SUMMARY_COLUMN, "%s", remedy);
	}
}
