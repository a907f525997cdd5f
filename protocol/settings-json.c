#include "protocol/settings-json.h"

#include <errno.h>
#include <math.h>
#include <string.h>

static int read_window(json_t *object, struct window *window, struct error *error)
{
	json_int_t left = 0;
	json_int_t top = 0;
	json_int_t right = 0;
	json_int_t bottom = 0;

	if (json_unpack(object, "{s:I,s:I,s:I,s:I!}", "left", &left, "top", &top, "right", &right,
			"bottom", &bottom) < 0)
		return setting_refuse(SETTING_OSD, "a window without just those four whole numbers",
				      error);
	if (left < 0 || top < 0 || right > OSD_MAX_X || bottom > OSD_MAX_Y)
		return setting_refuse(SETTING_OSD, "a window that leaves the screen", error);
	if (left > right || top > bottom)
		return setting_refuse(SETTING_OSD, "a window that ends before it starts", error);
	*window =
		(struct window){ (uint16_t)left, (uint16_t)top, (uint16_t)right, (uint16_t)bottom };
	return 0;
}

static int add_windows(struct change *change, const json_t *array, struct error *error)
{
	const size_t count = json_array_size(array);

	if (count > OSD_WINDOWS)
		return setting_refuse(SETTING_OSD, "that many windows", error);
	memset(change->settings.windows, 0, sizeof(change->settings.windows));
	for (size_t i = 0; i < count; i++)
		if (read_window(json_array_get(array, i), &change->settings.windows[i], error) < 0)
			return -EINVAL;
	return change_add(change, SETTING_OSD, (int32_t)count);
}

int change_add_json(struct change *change, enum setting setting, const json_t *value,
		    struct error *error)
{
	static const char *const kinds[] = {
		[JSON_OBJECT] = "an object", [JSON_ARRAY] = "an array", [JSON_TRUE] = "true",
		[JSON_FALSE] = "false",      [JSON_NULL] = "null",
	};

	const enum setting_type type = setting_table[setting].type;

	if (type == TYPE_BOOLEAN && json_is_boolean(value))
		return change_add(change, setting, json_is_true(value));
	if (type == TYPE_WINDOWS && json_is_array(value))
		return add_windows(change, value, error);
	if (json_is_string(value))
		return change_add_name(change, setting, json_string_value(value), error);
	if (json_is_number(value))
		return change_add_number(change, setting, json_number_value(value), error);
	return setting_refuse(setting, kinds[json_typeof(value)], error);
}

static int read_seconds(const char *key, const json_t *value, int64_t max_us, int64_t *duration_us,
			struct error *error)
{
	const double us = json_number_value(value) * SECOND;

	if (!json_is_number(value) || us < 0 || us > (double)max_us)
		return error_set(error, -EINVAL, "%s must be a number of seconds from 0 to %g", key,
				 (double)max_us / SECOND);
	*duration_us = llround(us);
	return 0;
}

int command_add_json(struct command *command, const char *key, const json_t *value,
		     struct error *error)
{
	if (strcmp(key, "transition") == 0)
		return read_seconds(key, value, TRANSITION_MAX_US, &command->change.transition_us,
				    error);
	if (strcmp(key, "for") == 0)
		return read_seconds(key, value, FOR_MAX_US, &command->change.for_us, error);
	if (strcmp(key, "stagger") == 0)
		return read_seconds(key, value, STAGGER_MAX_US, &command->change.stagger_us, error);
	if (strcmp(key, "wait") == 0) {
		command->wait = json_is_true(value);
		return json_is_boolean(value)
			       ? 0
			       : error_set(error, -EINVAL, "wait must be true or false");
	}

	const int setting = setting_find(key, error);
	return setting < 0 ? setting
			   : change_add_json(&command->change, (enum setting)setting, value, error);
}

int command_from_json(struct command *command, json_t *object, struct error *error)
{
	const char *key = NULL;
	json_t *value = NULL;

	*command = (struct command){ 0 };
	json_object_foreach(object, key, value) {
		const int r = command_add_json(command, key, value, error);

		if (r < 0)
			return r;
	}
	return 0;
}

static json_t *windows_to_json(const struct settings *settings)
{
	json_t *array = json_array();

	for (int32_t i = 0; i < settings->values[SETTING_OSD]; i++) {
		const struct window *window = &settings->windows[i];

		json_array_append_new(array, json_pack("{s:i,s:i,s:i,s:i}", "left", window->left,
						       "top", window->top, "right", window->right,
						       "bottom", window->bottom));
	}
	return array;
}

static json_t *value_to_json(enum setting setting, int32_t value)
{
	const enum setting_type type = setting_table[setting].type;
	const char *name = type == TYPE_CHOICE ? setting_value_name(setting, value) : NULL;

	if (type == TYPE_BOOLEAN)
		return json_boolean(value);
	return name ? json_string(name) : json_integer(value);
}

json_t *setting_choices_to_json(enum setting setting)
{
	json_t *array = json_array();

	for (const struct choice *choice = setting_table[setting].choices; choice->name; choice++)
		json_array_append_new(array, value_to_json(setting, choice->value));
	return array;
}

void settings_to_json(const struct settings *settings, setting_set which, json_t *object)
{
	FOR_EACH_BIT(setting, which)
		json_object_set_new(object, setting_table[setting].key,
				    setting == SETTING_OSD
					    ? windows_to_json(settings)
					    : value_to_json(setting, settings->values[setting]));
}
