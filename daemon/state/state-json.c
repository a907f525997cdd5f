#include "daemon/state/state-json.h"

#include <errno.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/model/schedule-text.h"
#include "protocol/schedule-json.h"
#include "protocol/settings-json.h"

void state_init(struct state *state)
{
	*state = (struct state){ .loss.text = "" };
	control_state_init(&state->panel.control);
}

static json_t *write_counters(const struct counters *counters)
{
	json_t *recent = json_array();

	for (const struct past_fault *fault = counters->recent;
	     fault < counters->recent + counters->recent_count; fault++)
		json_array_append_new(recent,
				      json_pack("{s:I,s:s}", "time", (json_int_t)fault->time_s,
						"code", fault_codes[fault->cause]));
	return json_pack("{s:I,s:I,s:f,s:I,s:I,s:I,s:o}", "backlight_us",
			 (json_int_t)counters->backlight_us, "unrested_us",
			 (json_int_t)counters->unrested_us, "energy_wh", counters->energy_wh,
			 "lamp_starts", (json_int_t)counters->lamp_starts, "power_cycles",
			 (json_int_t)counters->power_cycles, "faults", (json_int_t)counters->faults,
			 "recent_faults", recent);
}

static json_t *write_modules(const struct modules *modules)
{
	json_t *list = json_array();

	for (const struct known_module *module = modules->list;
	     module < modules->list + modules->count; module++)
		json_array_append_new(list,
				      json_pack("{s:s,s:s,s:I,s:I}", "model", module->model,
						"serial", module->serial, "backlight_us",
						(json_int_t)module->backlight_us, "lamp_starts",
						(json_int_t)module->lamp_starts));
	return list;
}

static json_t *write_person(const struct control_state *control)
{
	return json_pack("{s:i,s:b,s:b,s:I,s:s,s:I}", "brightness", control->brightness.claim.value,
			 "holds_power", control->power.claim.holds, "holds_brightness",
			 control->brightness.claim.holds, "since",
			 (json_int_t)MAX(control->power.since_s, control->brightness.since_s),
			 "power", setting_value_name(SETTING_POWER, control->power.claim.value),
			 "power_since", (json_int_t)control->power.since_s);
}

/* Its times are on the wall clock. */
static json_t *write_temporary(const struct temporary *temporary)
{
	json_t *list = json_array();

	FOR_EACH_BIT(setting, temporary->given) {
		json_t *during = json_object();
		json_t *before = json_object();

		settings_to_json(&temporary->during, BIT(setting), during);
		settings_to_json(&temporary->before, BIT(setting), before);
		json_array_append_new(
			list,
			json_pack("{s:o,s:o,s:I,s:I,s:b}", "during", during, "before", before,
				  "until_us", (json_int_t)temporary->until_us[setting], "span_us",
				  (json_int_t)temporary->span_us[setting], "by_presence",
				  setting == SETTING_POWER && temporary->by_presence));
	}
	return list;
}

static json_t *write_fault(const struct fault_state *fault)
{
	return fault->latched ? json_pack("{s:s,s:s}", "code", fault_codes[fault->cause], "message",
					  fault->message.text)
			      : json_null();
}

json_t *state_to_json(const struct state *state)
{
	const struct control_state *control = &state->panel.control;
	json_t *settings = json_object();
	json_t *object = json_pack("{s:i,s:o}", "format", STATE_FORMAT, "settings", settings);

	settings_to_json(&control->settings, BIT(SETTING_COUNT) - 1, settings);
	json_object_set_new(object, "fault", write_fault(&state->panel.fault));
	json_object_set_new(object, "person", write_person(control));
	json_object_set_new(object, "temporary", write_temporary(&control->temporary));
	json_object_set_new(object, "schedule",
			    control->has_schedule ? schedule_to_json(&control->schedule)
						  : json_null());
	json_object_set_new(object, "usage", write_counters(&state->usage.counters));
	json_object_set_new(object, "overheated",
			    json_pack("{s:b,s:b}", "ambient", control->overheated[SENSOR_AMBIENT],
				      "surface", control->overheated[SENSOR_SURFACE]));
	json_object_set_new(object, "modules", write_modules(&state->usage.modules));
	json_object_set_new(object, "revisions", revisions_to_json(&state->revisions));
	json_object_set_new(object, "loss",
			    state->loss.text[0] ? json_string(state->loss.text) : json_null());
	return object;
}

/* Each section's reader keeps all that it can read, and returns whether that was everything. */

/* A setting that is missing keeps its initial value, and one that is unknown is ignored. */
static bool read_settings(struct state *state, const json_t *object)
{
	struct control_state *control = &state->panel.control;
	struct change change = { 0 };
	struct error ignored;
	bool whole = json_is_object(object);

	for (unsigned i = 0; i < SETTING_COUNT; i++) {
		const json_t *value = json_object_get(object, setting_table[i].key);

		whole &= !value || change_add_json(&change, (enum setting)i, value, &ignored) == 0;
	}
	settings_apply(&control->settings, &change);
	control->power.claim.value = control->settings.values[SETTING_POWER];
	control->brightness.claim.value = control->settings.values[SETTING_BRIGHTNESS];
	return whole;
}

static bool read_cause(const json_t *fault, enum fault_cause *cause)
{
	const char *code = json_string_value(json_object_get(fault, "code"));

	for (enum fault_cause known = 0; code && known < CAUSE_COUNT; known++) {
		if (strcmp(code, fault_codes[known]) == 0) {
			*cause = known;
			return true;
		}
	}
	return false;
}

/* Anything but null counts as a latched fault. */
static bool read_fault(struct state *state, const json_t *fault)
{
	const char *message = json_string_value(json_object_get(fault, "message"));

	if (!fault || json_is_null(fault))
		return fault != NULL;
	state->panel.fault.latched = true;
	error_set(&state->panel.fault.message, 0, "%s",
		  message ? message : "a fault was stored, and its text cannot be read");
	return read_cause(fault, &state->panel.fault.cause) && message;
}

/* Anything but false counts as too hot, until the thermometer has been read. */
static bool read_overheated(struct state *state, const json_t *object)
{
	bool whole = json_is_object(object);

	for (unsigned i = 0; i < TEMPERATURES; i++) {
		const json_t *verdict = json_object_get(object, sensor_names[i]);

		state->panel.control.overheated[i] =
			verdict ? !json_is_false(verdict) : !json_is_object(object);
		whole &= !verdict || json_is_boolean(verdict);
	}
	return whole;
}

/* The bound leaves room to count on. */
static bool read_count(const json_t *object, const char *key, int64_t *count)
{
	const json_t *value = json_object_get(object, key);
	const json_int_t number = json_integer_value(value);

	if (!json_is_integer(value) || number < 0 || number >= INT64_MAX / 4)
		return false;
	*count = number;
	return true;
}

static bool read_counters(struct state *state, const json_t *object)
{
	struct counters *counters = &state->usage.counters;
	const json_t *recent = json_object_get(object, "recent_faults");
	const json_t *energy = json_object_get(object, "energy_wh");
	const double energy_wh = json_number_value(energy);
	bool whole = (!energy || json_is_number(energy)) && energy_wh >= 0 && energy_wh < 1e15;

	counters->energy_wh = whole ? energy_wh : 0;
	whole &= !recent || json_is_array(recent);
	for (size_t i = 0; i < MIN(json_array_size(recent), USAGE_FAULTS_KEPT); i++) {
		struct past_fault *fault = &counters->recent[counters->recent_count];

		if (read_count(json_array_get(recent, i), "time", &fault->time_s) &&
		    read_cause(json_array_get(recent, i), &fault->cause))
			counters->recent_count++;
		else
			whole = false;
	}
	whole &= read_count(object, "backlight_us", &counters->backlight_us);
	whole &= read_count(object, "unrested_us", &counters->unrested_us);
	whole &= read_count(object, "lamp_starts", &counters->lamp_starts);
	whole &= read_count(object, "power_cycles", &counters->power_cycles);
	whole &= read_count(object, "faults", &counters->faults);
	return whole;
}

static bool read_name(const json_t *object, const char *key, char *buffer, size_t size)
{
	const char *name = json_string_value(json_object_get(object, key));

	return name && strlen(name) < size && text_copy(buffer, size, name);
}

static bool read_modules(struct state *state, const json_t *list)
{
	struct modules *modules = &state->usage.modules;

	/* The order has a meaning, so the list ends at the first that cannot be read. */
	for (; modules->count < MIN(json_array_size(list), USAGE_MODULES_KEPT); modules->count++) {
		const json_t *object = json_array_get(list, modules->count);
		struct known_module module = { .model = "" };

		if (!read_name(object, "model", module.model, sizeof(module.model)) ||
		    !read_name(object, "serial", module.serial, sizeof(module.serial)) ||
		    !read_count(object, "backlight_us", &module.backlight_us) ||
		    !read_count(object, "lamp_starts", &module.lamp_starts))
			return false;
		modules->list[modules->count] = module;
	}
	return json_is_array(list);
}

/* Version 0.1 wrote neither "power" nor "power_since". */
static bool read_person(struct state *state, const json_t *object)
{
	struct control_state *control = &state->panel.control;
	struct change change = { .settings = control->settings };
	struct error ignored;
	bool whole = read_count(object, "since", &control->brightness.since_s);

	for (enum setting i = SETTING_POWER; i <= SETTING_BRIGHTNESS; i++) {
		const json_t *value = json_object_get(object, setting_table[i].key);

		whole &= !value || change_add_json(&change, i, value, &ignored) == 0;
	}
	control->power.claim =
		(struct person_claim){ change.settings.values[SETTING_POWER],
				       json_is_true(json_object_get(object, "holds_power")) };
	control->brightness.claim =
		(struct person_claim){ change.settings.values[SETTING_BRIGHTNESS],
				       json_is_true(json_object_get(object, "holds_brightness")) };
	if (!read_count(object, "power_since", &control->power.since_s))
		control->power.since_s = control->brightness.since_s;
	return whole;
}

static bool read_temporary_setting(struct temporary *temporary, const json_t *entry)
{
	struct command during;
	struct command before;
	struct error ignored;
	int64_t until_us = 0;
	int64_t span_us = 0;

	if (command_from_json(&during, json_object_get(entry, "during"), &ignored) < 0 ||
	    command_from_json(&before, json_object_get(entry, "before"), &ignored) < 0 ||
	    !during.change.given || during.change.given != before.change.given ||
	    !read_count(entry, "until_us", &until_us) || !read_count(entry, "span_us", &span_us) ||
	    span_us == 0 || span_us > FOR_MAX_US)
		return false;
	during.change.for_us = span_us;
	temporary_take(temporary, &during.change, &before.change.settings, until_us - span_us);
	temporary->by_presence |= json_is_true(json_object_get(entry, "by_presence"));
	return true;
}

static bool read_temporary(struct state *state, const json_t *list)
{
	bool whole = json_is_array(list);

	for (size_t i = 0; i < json_array_size(list); i++)
		whole &= read_temporary_setting(&state->panel.control.temporary,
						json_array_get(list, i));
	return whole;
}

static bool read_schedule(struct state *state, const json_t *lines)
{
	struct control_state *control = &state->panel.control;
	struct error ignored;
	bool whole = json_is_array(lines);

	for (size_t i = 0; i < json_array_size(lines); i++) {
		const char *line = json_string_value(json_array_get(lines, i));

		whole &= line && schedule_add_line_in_use(&control->schedule, line, &ignored) == 0;
	}
	control->has_schedule = whole || control->schedule.count > 0;
	return whole;
}

static bool read_revisions(struct state *state, const json_t *object)
{
	return revisions_from_json(&state->revisions, object);
}

static bool read_loss(struct state *state, const json_t *text)
{
	if (json_is_string(text))
		error_set(&state->loss, 0, "%s", json_string_value(text));
	return json_is_string(text);
}

static const struct section {
	const char *key;
	bool (*read)(struct state *state, const json_t *value);
	bool required; /* the others may be missing or null */
	bool protects; /* it can only keep the panel off, so it is read from any format */
} sections[] = {
	{ "settings", read_settings, .required = true },
	{ "fault", read_fault, .required = true, .protects = true },
	{ "overheated", read_overheated, .protects = true },
	{ "person", read_person, .required = false },
	{ "temporary", read_temporary, .required = false },
	{ "schedule", read_schedule, .required = false },
	{ "usage", read_counters, .required = false },
	{ "modules", read_modules, .required = false },
	{ "revisions", read_revisions, .required = false },
	{ "loss", read_loss, .required = false },
};

int state_from_json(struct state *state, json_t *object, struct error *error)
{
	const json_int_t format = json_integer_value(json_object_get(object, "format"));
	char damaged[128] = "";

	state_init(state);
	if (format < 1)
		text_list(damaged, sizeof(damaged), "format");
	for (const struct section *section = sections; section < sections + ARRAY_SIZE(sections);
	     section++) {
		const json_t *value = json_object_get(object, section->key);

		if ((format > STATE_FORMAT && !section->protects) ||
		    (!section->required && (!value || json_is_null(value))))
			continue;
		if (!section->read(state, value))
			text_list(damaged, sizeof(damaged), section->key);
	}
	if (format > STATE_FORMAT)
		return error_set(error, -EBADMSG, "a later paneld wrote it, in format %lld",
				 (long long)format);
	return damaged[0] ? error_set(error, -EBADMSG, "these parts are damaged: %s", damaged) : 0;
}
