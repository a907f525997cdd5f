#include "protocol/mqtt-command.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"
#include "lib/model/dimming.h"
#include "protocol/jsonrpc.h"

#define PLAIN_SIZE 128
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static int plain_text(const char *payload, size_t size, char buffer[PLAIN_SIZE], char **text,
		      struct error *error)
{
	if (size >= PLAIN_SIZE || memchr(payload, '\0', size))
		return error_set(error, -EINVAL,
				 "a plain value is text of at most %d bytes, such as on or 40",
				 PLAIN_SIZE - 1);
	memcpy(buffer, payload, size);
	buffer[size] = '\0';
	*text = text_trim(buffer);

	/* Node-RED and others quote a string that passed through JSON. */
	const size_t length = strlen(*text);
	if (length >= 2 && (*text)[0] == '"' && (*text)[length - 1] == '"') {
		(*text)[length - 1] = '\0';
		++*text;
	}
	return 0;
}

/* Home Assistant uses the key "state" for "power". */
static int find_setting(const char *key, struct error *error)
{
	return strcmp(key, "state") == 0 ? SETTING_POWER : setting_find(key, error);
}

static int read_dimmer(struct change *change, const char *text, struct error *error)
{
	const char *unit = "";
	double level = 0;
	bool on = false;

	/* A step up lights the panel, as a level does. A step down leaves the power as it is. */
	if (change_add_step(change, text))
		return change->brightness_step > 0 ? change_add(change, SETTING_POWER, POWER_ON)
						   : 0;
	if (strcasecmp(text, "toggle") == 0)
		return change_add_name(change, SETTING_POWER, text, error);
	if (!text_to_number(text, &level, &unit) && text_to_bool(text, &on))
		return change_add(change, SETTING_POWER, on ? POWER_ON : POWER_OFF);
	if (!text_to_number(text, &level, &unit) || (*unit && strcmp(unit, "%") != 0) ||
	    level < 0 || level > BRIGHTNESS_MAX)
		return error_set(error, -EINVAL,
				 "a dimmer cannot be \"%.48s\"; it takes ON, OFF, 0-%d, TOGGLE, "
				 "INCREASE, DECREASE, +N, -N",
				 text, BRIGHTNESS_MAX);
	change_add(change, SETTING_POWER, level > 0 ? POWER_ON : POWER_OFF);
	return level > 0 ? change_add_number(change, SETTING_BRIGHTNESS,
					     fmax(level, BRIGHTNESS_MIN), error)
			 : 0;
}

static int read_windows(struct change *change, const char *payload, size_t size,
			struct error *error)
{
	struct rpc_problem problem;
	json_t *value = rpc_parse(payload, size, &problem);
	const int r = value ? change_add_json(change, SETTING_OSD, value, error)
			    : setting_refuse(SETTING_OSD, "anything but a JSON array", error);

	json_decref(value);
	return r;
}

static int read_key(struct change *change, const char *given_key, const char *payload, size_t size,
		    struct error *error)
{
	char key[PLAIN_SIZE];
	char buffer[PLAIN_SIZE] = "";
	char *text = buffer;

	text_copy(key, sizeof(key), given_key);
	for (char *c = key; *c; c++)
		*c = (char)tolower((unsigned char)*c);

	const bool dimmer = strcmp(key, "dimmer") == 0;
	const int setting = dimmer ? SETTING_POWER : find_setting(key, error);
	if (setting == SETTING_OSD)
		return read_windows(change, payload, size, error);

	const int r = setting < 0 ? setting : plain_text(payload, size, buffer, &text, error);
	if (r < 0)
		return r;
	return dimmer ? read_dimmer(change, text, error)
		      : change_add_text(change, (enum setting)setting, text, error);
}

/* Senders may write 40 as "40", or true as "ON", so each value is parsed from its text. */
static int read_as_text(struct change *change, enum setting setting, const json_t *value,
			struct error *error)
{
	char text[32] = "";

	if (change->given & BIT(setting))
		return error_set(error, -EINVAL,
				 "\"state\" and \"power\" mean the same; send one of them");
	if (json_is_string(value))
		return change_add_text(change, setting, json_string_value(value), error);
	/* Only text can be a step. */
	if (json_is_number(value) && json_number_value(value) >= 0)
		snprintf(text, sizeof(text), "%.15g", json_number_value(value));
	else if (json_is_boolean(value))
		text_copy(text, sizeof(text), json_is_true(value) ? "true" : "false");
	return text[0] ? change_add_text(change, setting, text, error)
		       : change_add_json(change, setting, value, error);
}

static int read_member(struct command *command, const char *key, const json_t *value,
		       struct error *error)
{
	const int setting = find_setting(key, error);
	double number = 0;

	if (setting >= 0)
		return read_as_text(&command->change, (enum setting)setting, value, error);
	if (!json_is_string(value) || !text_to_number(json_string_value(value), &number, NULL))
		return command_add_json(command, key, value, error);

	json_t *real = json_real(number);
	const int r = command_add_json(command, key, real, error);

	json_decref(real);
	return r;
}

/* Home Assistant's light may send these, and they must not make the rest of its command fail. */
static void adjust_for_home_assistant(json_t *object)
{
	const json_t *brightness = json_object_get(object, "brightness");
	const json_t *state = json_object_get(object, "state");
	const char *power = json_string_value(state ? state : json_object_get(object, "power"));

	json_object_del(object, "flash");
	if (power && strcasecmp(power, "off") == 0 && json_is_number(brightness) &&
	    json_number_value(brightness) == 0)
		json_object_del(object, "brightness");
	if (json_number_value(json_object_get(object, "transition")) * SECOND > TRANSITION_MAX_US)
		json_object_set_new(object, "transition", json_integer(TRANSITION_MAX_US / SECOND));
}

static int read_object(struct command *command, const char *payload, size_t size,
		       struct error *error)
{
	struct rpc_problem problem;
	json_t *object = rpc_parse(payload, size, &problem);
	const char *key = NULL;
	json_t *value = NULL;
	int r = 0;

	if (!json_is_object(object))
		r = error_set(error, -EINVAL,
			      "%s; send an object such as {\"power\":\"on\"}, or a plain value to "
			      "set/KEY",
			      object ? "this is no JSON object" : problem.message);
	adjust_for_home_assistant(object);
	json_object_foreach(object, key, value)
		if (r == 0)
			r = read_member(command, key, value, error);
	json_decref(object);
	return r;
}

/* A switch that can send only ON and OFF may do so on "set" itself. */
static bool read_power_word(struct change *change, const char *payload, size_t size)
{
	char buffer[PLAIN_SIZE];
	char *text = NULL;
	struct error ignored;

	return plain_text(payload, size, buffer, &text, &ignored) == 0 &&
	       change_add_name(change, SETTING_POWER, text, &ignored) == 0;
}

int command_from_mqtt(struct command *command, const char *key, const char *payload, size_t size,
		      struct error *error)
{
	const size_t mark = strlen(BYTE_ORDER_MARK);

	*command = (struct command){ 0 };
	if (size >= mark && memcmp(payload, BYTE_ORDER_MARK, mark) == 0) {
		payload += mark;
		size -= mark;
	}
	if (key)
		return read_key(&command->change, key, payload, size, error);
	return read_power_word(&command->change, payload, size)
		       ? 0
		       : read_object(command, payload, size, error);
}
