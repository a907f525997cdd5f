/* panelctl status: a summary for a person on a terminal, and otherwise every key. */
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/commands/local-time.h"
#include "cli/commands/status-summary.h"
#include "cli/output.h"
#include "cli/rpc-client.h"
#include "lib/base/text.h"

#define TEXT_SIZE 512

/* Whether paneld drives a signal that is up when the panel is on and down in standby. */
static bool switches_backlight(const json_t *info)
{
	const json_t *sequence = json_object_get(info, "sequence");
	const json_t *standby = json_object_get(info, "standby");

	for (size_t i = json_array_size(standby); standby && i < json_array_size(sequence); i++) {
		const char *signal = json_string_value(json_array_get(sequence, i));

		if (signal && value_lists(info, "wired", signal))
			return true;
	}
	return false;
}

static const char *describe_on(const json_t *status)
{
	if (value_is(status, "inverter", "ok"))
		return "On. The backlight reports that it works.";
	if (value_is(status, "inverter", "starting"))
		return "On. The backlight has not yet reported that it works.";
	if (value_is(status, "inverter", "unknown"))
		return "On. No fault pin is wired, so paneld cannot confirm that it is lit.";
	return "On.";
}

static bool waits_for_video(const json_t *status)
{
	return value_is(status, "step", "video valid") || value_is(status, "step", "backoff");
}

static const char *describe_phase(const json_t *status, const json_t *info)
{
	if (value_is(status, "phase", "on"))
		return describe_on(status);
	if (value_is(status, "phase", "standby"))
		return switches_backlight(info) ? "Standby. The backlight is off."
						: "Standby. The backlight may still be lit.";
	if (value_is(status, "phase", "off"))
		return "Off.";
	if (value_is(status, "phase", "starting"))
		return waits_for_video(status) ? "Not on yet." : "Starting.";
	if (value_is(status, "phase", "stopping"))
		return "Stopping.";
	if (!value_is(status, "phase", "fault"))
		return "Unknown; see \"panelctl status --all\".";
	/* Any other fault can latch while a line is stuck high. */
	if (value_is(json_object_get(status, "fault"), "code", "inverter") &&
	    !*value_text(status, "step"))
		return "Off, because of a fault.";
	return "Stopped by a fault. Some signals may still be on.";
}

static void print_screen(const json_t *status, const json_t *info)
{
	const char *wanted = value_text(status, "power");
	json_t *unconfirmed = json_object_get(status, "unconfirmed");
	char text[TEXT_SIZE] = "";

	text_append(text, sizeof(text), "%s", describe_phase(status, info));
	if (*wanted && !value_is(status, "phase", wanted))
		text_append(text, sizeof(text), " The wanted power is \"%s\".", wanted);
	else if (json_is_false(json_object_get(status, "settled")))
		text_append(text, sizeof(text), " The last change is not complete.");
	if (value_is(status, "phase", "on") && json_is_true(json_object_get(status, "blank")))
		text_append(text, sizeof(text), " \"blank\" is set, for a black picture.");
	output_entry("Screen", SUMMARY_COLUMN, "%s", text);

	if (json_is_true(json_object_get(info, "simulated")))
		output_entry("", SUMMARY_COLUMN, "This is a simulation. No hardware is driven.");
	if (json_array_size(unconfirmed)) {
		text[0] = '\0';
		value_append(text, sizeof(text), unconfirmed);
		output_entry("", SUMMARY_COLUMN, "paneld cannot confirm the level of: %s.", text);
	}
}

/* The status has the wanted brightness. It does not tell how far a fade has come. */
static void print_brightness(const json_t *status)
{
	const json_t *wanted = json_object_get(status, "brightness");
	const json_t *cap = json_object_get(status, "brightness_cap");
	char text[TEXT_SIZE] = "";

	if (!json_is_number(wanted))
		return;
	text_append(text, sizeof(text), "Set to %g%%", json_number_value(wanted));
	if (value_is(status, "brightness_by", "schedule"))
		text_append(text, sizeof(text), " by the schedule");
	if (value_is(status, "brightness_by", "ambient"))
		text_append(text, sizeof(text), " by the light sensor");
	if (value_is(status, "stereo", "3d"))
		text_append(text, sizeof(text), ", but 3D mode uses the full brightness");
	else if (json_is_number(cap) && json_number_value(cap) < json_number_value(wanted))
		text_append(text, sizeof(text), ", but heat limits it to %g%%",
			    json_number_value(cap));
	output_entry("Brightness", SUMMARY_COLUMN, "%s.%s", text,
		     value_is(status, "phase", "on") ? "" : " This applies when the screen is on.");
}

static const char *describe_decider(const json_t *status)
{
	static const char *const deciders[][2] = {
		{ "fault", "The fault protection." },
		{ "heat", "The heat protection." },
		{ "presence", "The presence sensor." },
		{ "schedule", "The schedule." },
		{ "ambient", "The light sensor, for the brightness only." },
	};

	for (size_t i = 0; i < ARRAY_SIZE(deciders); i++)
		if (value_is(status, "decided_by", deciders[i][0]))
			return deciders[i][1];
	if (!value_is(status, "decided_by", "person"))
		return value_text(status, "decided_by");
	if (value_lists(status, "temporary", "power"))
		return "A temporary command.";
	if (value_is(status, "schedule", "overridden"))
		return "A command, which overrides the schedule. \"panelctl resume\" ends it.";
	/* The status also says "person" if there has never been a command. */
	return "The last command, or the setting at start.";
}

/* What paneld itself is waiting for, or "". The status gives no time for any of these. */
static const char *describe_wait(const json_t *status)
{
	const bool held_off = value_is(status, "phase", "off") && !value_is(status, "power", "off");

	if (value_is(json_object_get(status, "fault"), "code", "video"))
		return "paneld tries to switch the video again after some minutes.";
	if (held_off && value_is(status, "decided_by", "fault"))
		return "paneld tries again after a pause.";
	if (held_off && value_is(status, "heat", "shutdown"))
		return "The panel starts again when it has cooled.";
	if (value_is(status, "step", "stagger"))
		return "The power-up begins when this panel's stagger delay ends.";
	if (held_off && value_is(status, "decided_by", "heat") &&
	    value_is(status, "heat", "unknown"))
		return "paneld waits for the first temperature reading.";
	if (value_is(status, "step", "video valid"))
		return "The screen goes on when the video is valid.";
	if (value_is(status, "step", "backoff"))
		return "The video is valid again. The screen goes on after a pause.";
	return "";
}

/* Only the first row of what comes next has the label. */
static void print_next_row(const char **label, const char *text)
{
	if (!*text)
		return;
	output_entry(*label, SUMMARY_COLUMN, "%s", text);
	*label = "";
}

static void print_next_step(const char **label, const json_t *status)
{
	const char *step = value_text(status, "step");
	char text[TEXT_SIZE] = "";

	text_copy(text, sizeof(text), describe_wait(status));
	if (!*text && *step)
		text_append(text, sizeof(text), "The next step of the sequence is \"%s\".", step);
	print_next_row(label, text);
}

static void print_next_temporary(const char **label, const json_t *status)
{
	const bool by_presence = value_is(status, "decided_by", "presence");
	const json_t *setting = NULL;
	char names[TEXT_SIZE] = "";
	char text[TEXT_SIZE] = "";
	size_t i = 0;

	if (by_presence)
		print_next_row(label, "The screen stays on until no presence has been detected for "
				      "some time.");
	json_array_foreach(json_object_get(status, "temporary"), i, setting) {
		const char *name = json_string_value(setting);

		if (name && !(by_presence && strcmp(name, "power") == 0))
			text_list(names, sizeof(names), name);
	}
	if (*names)
		text_append(text, sizeof(text),
			    "The temporary change (%s) ends when its time is over, or with "
			    "\"panelctl resume\".",
			    names);
	print_next_row(label, text);
}

static void print_next_change(const char **label, const json_t *status, const json_t *schedule)
{
	const char *time = value_text(status, "next_change");
	const json_t *change = json_array_get(json_object_get(schedule, "upcoming"), 0);
	const json_t *brightness = json_object_get(change, "brightness");
	char text[TEXT_SIZE] = "The schedule changes";

	if (!*time)
		return;
	/* The schedule was read after the status, so its first change may be a later one. */
	if (value_is(change, "time", time)) {
		text_append(text, sizeof(text), " to \"%s\"", value_text(change, "power"));
		if (json_is_number(brightness) && json_object_get(status, "brightness"))
			text_append(text, sizeof(text), " with brightness %g%%",
				    json_number_value(brightness));
	}
	text_append(text, sizeof(text), " on ");
	local_time_append(text, sizeof(text), time);
	local_time_append_wait(text, sizeof(text), time);
	text_append(text, sizeof(text), ".");
	print_next_row(label, text);
}

static void print_summary(json_t *status, const json_t *info, const json_t *schedule)
{
	const char *decider = describe_decider(status);
	const char *next = "Next";

	print_screen(status, info);
	print_brightness(status);
	if (*decider)
		output_entry("Decided by", SUMMARY_COLUMN, "%s", decider);
	summary_print_problems(status);
	print_next_step(&next, status);
	print_next_temporary(&next, status);
	print_next_change(&next, status, schedule);
	output_gap();
	summary_print_facts(status, info);
	output_gap();
	output_line("\"panelctl status --all\" shows every key.");
}

int command_status(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	json_t *info = NULL;
	json_t *status = NULL;
	json_t *schedule = NULL;

	if (invocation->options[OPTION_JSON] || invocation->options[OPTION_ALL] ||
	    !isatty(STDOUT_FILENO))
		return call_and_show(invocation, client, "panel.status", NULL, output_object,
				     error);

	int result = rpc_client_call(client, "panel.info", NULL, &info, error);
	if (result == 0)
		result = rpc_client_call(client, "panel.status", NULL, &status, error);
	if (result == 0 && *value_text(status, "next_change"))
		result = rpc_client_call(client, "schedule.get", NULL, &schedule, error);
	if (result == 0)
		print_summary(status, info, schedule);
	json_decref(info);
	json_decref(status);
	json_decref(schedule);
	return result;
}
