#include "protocol/discovery.h"

#include <string.h>

#include "lib/base/text.h"
#include "lib/model/settings.h"
#include "protocol/readings.h"
#include "protocol/topics.h"

#define TEMPLATE_SIZE 256
#define DISCOVERY_MAX_KNOWN 128
#define RARE_SETTINGS (BIT(SETTING_MEMC_DEMO) | BIT(SETTING_LOCAL_DIMMING_DEMO) | BIT(SETTING_OSD))

struct builder {
	const struct config *config;
	json_t *components;
};

static void set_text(json_t *object, const char *key, const char *text)
{
	if (text)
		json_object_set_new(object, key, json_string(text));
}

static void disable_unless(json_t *component, bool enabled)
{
	if (!enabled)
		json_object_set_new(component, "enabled_by_default", json_false());
}

static void set_topic(const struct config *config, json_t *object, const char *key,
		      const char *leaf)
{
	char topic[TOPIC_SIZE];

	topic_make(topic, config->mqtt.prefix, SCOPE_PANEL, config->id, leaf);
	set_text(object, key, topic);
}

/* With no title, the device's name is used. The expression is in Jinja, and may be NULL. */
static json_t *add_component(const struct builder *builder, const char *name, const char *platform,
			     const char *title, const char *expression)
{
	char unique_id[2 * CONFIG_NAME_SIZE] = "";
	char template[TEMPLATE_SIZE + 8] = "";

	text_append(unique_id, sizeof(unique_id), "paneld_%s_%s", builder->config->id, name);
	json_t *component = json_pack("{s:s,s:s,s:s?}", "platform", platform, "unique_id",
				      unique_id, "name", title);

	if (expression) {
		text_append(template, sizeof(template), "{{ %s }}", expression);
		set_topic(builder->config, component, "state_topic", "state");
		set_text(component, "value_template", template);
	}
	return json_object_set_new(builder->components, name, component) == 0 ? component : NULL;
}

static void add_light(const struct builder *builder)
{
	const bool dims = settings_offered(builder->config) & BIT(SETTING_BRIGHTNESS);
	json_t *light = add_component(builder, "light", "light", NULL, NULL);

	set_topic(builder->config, light, "state_topic", "state");
	set_topic(builder->config, light, "command_topic", "set");
	json_object_update_new(light, json_pack("{s:s,s:[s],s:b,s:b,s:s}", "schema", "json",
						"supported_color_modes",
						dims ? "brightness" : "onoff", "transition", dims,
						"flash", false, "icon", "mdi:television"));
	if (dims)
		json_object_update_new(light, json_pack("{s:b,s:i}", "brightness", true,
							"brightness_scale",
							setting_table[SETTING_BRIGHTNESS].max));
}

/* Templates are compared as text, and a select takes "None" to mean that no option is selected. */
static void write_value_expression(const struct config *config, enum setting setting,
				   char expression[TEMPLATE_SIZE])
{
	const struct setting_info *info = &setting_table[setting];
	const char *key = info->key;

	expression[0] = '\0';
	if (info->type == TYPE_BOOLEAN)
		text_append(expression, TEMPLATE_SIZE, "'ON' if value_json.%s else 'OFF'", key);
	else if (info->type == TYPE_WINDOWS)
		text_append(expression, TEMPLATE_SIZE, "value_json.%s | tojson", key);
	else if (info->choices && setting_takes_numbers(config, setting) && !config->mqtt.read_only)
		text_append(expression, TEMPLATE_SIZE,
			    "value_json.%s if value_json.%s is string else 'None'", key, key);
	else
		text_append(expression, TEMPLATE_SIZE, "value_json.%s", key);
}

static json_t *add_control(const struct builder *builder, enum setting setting, const char *name,
			   const char *platform, const char *title, const char *expression)
{
	json_t *control = add_component(builder, name, platform, title, expression);
	char leaf[CONFIG_NAME_SIZE] = "";

	text_append(leaf, sizeof(leaf), "set/%s", setting_table[setting].key);
	set_topic(builder->config, control, "command_topic", leaf);
	set_text(control, "entity_category", setting == SETTING_POWER ? NULL : "config");
	disable_unless(control, !(RARE_SETTINGS & BIT(setting)) && strcmp(platform, "number") != 0);
	return control;
}

/* A setting with names and numbers gets a slider beside its select. */
static void add_slider(const struct builder *builder, enum setting setting)
{
	const struct setting_info *info = &setting_table[setting];
	char name[CONFIG_NAME_SIZE] = "";
	char title[CONFIG_NAME_SIZE] = "";
	char numbers[TEMPLATE_SIZE] = "";
	char expression[TEMPLATE_SIZE] = "";

	for (const struct choice *choice = info->choices; choice->name; choice++)
		text_append(numbers, sizeof(numbers), "%s'%s': %d", numbers[0] ? ", " : "",
			    choice->name, choice->value);
	text_append(expression, sizeof(expression), "{%s}.get(value_json.%s, value_json.%s)",
		    numbers, info->key, info->key);
	text_append(name, sizeof(name), "%s_level", info->key);
	text_append(title, sizeof(title), "%s level", info->title);
	json_object_update_new(
		add_control(builder, setting, name, "number", title, expression),
		json_pack("{s:i,s:i,s:i}", "min", info->min, "max", info->max, "step", 1));
}

static void add_setting(const struct builder *builder, enum setting setting)
{
	const struct setting_info *info = &setting_table[setting];
	const char *platform = info->type == TYPE_BOOLEAN ? "switch"
			       : info->choices            ? "select"
							  : "text";
	char expression[TEMPLATE_SIZE];

	write_value_expression(builder->config, setting, expression);
	json_t *control =
		add_control(builder, setting, info->key, platform, info->title, expression);
	if (!info->choices)
		return;

	json_t *options = json_array();
	for (const struct choice *choice = info->choices; choice->name; choice++)
		json_array_append_new(options, json_string(choice->name));
	json_object_set_new(control, "options", options);
	if (setting_takes_numbers(builder->config, setting))
		add_slider(builder, setting);
}

static void add_setting_sensor(const struct builder *builder, enum setting setting)
{
	const struct setting_info *info = &setting_table[setting];
	char name[CONFIG_NAME_SIZE] = "";
	char expression[TEMPLATE_SIZE];

	write_value_expression(builder->config, setting, expression);
	text_append(name, sizeof(name), "%s_state", info->key);
	add_component(builder, name, info->type == TYPE_BOOLEAN ? "binary_sensor" : "sensor",
		      info->title, expression);
}

static json_t *add_button(const struct builder *builder, const char *name, const char *title)
{
	json_t *button = add_component(builder, name, "button", title, NULL);
	char request[128] = "";

	text_append(request, sizeof(request), "{\"jsonrpc\":\"2.0\",\"method\":\"panel.%s\"}",
		    name);
	set_topic(builder->config, button, "command_topic", "rpc");
	set_text(button, "payload_press", request);
	return button;
}

static void add_reading(const struct builder *builder, const struct reading *reading)
{
	char expression[TEMPLATE_SIZE] = "";

	if (reading->alarm_word)
		text_append(expression, sizeof(expression),
			    "'ON' if value_json.%s == '%s' else 'OFF'", reading->key,
			    reading->alarm_word);
	else if (reading->alarm)
		text_append(expression, sizeof(expression), "'ON' if value_json.%s else 'OFF'",
			    reading->key);
	else
		text_append(expression, sizeof(expression), "value_json.%s", reading->key);

	json_t *sensor =
		add_component(builder, reading->key, reading->alarm ? "binary_sensor" : "sensor",
			      reading->title, expression);
	set_text(sensor, "device_class",
		 reading->alarm     ? "problem"
		 : reading->options ? "enum"
				    : reading->device_class);
	set_text(sensor, "state_class", reading->state_class);
	set_text(sensor, "unit_of_measurement", reading->unit);
	set_text(sensor, "entity_category", "diagnostic");
	disable_unless(sensor, !reading->enabled || reading->enabled(builder->config));
	if (!reading->options)
		return;

	json_t *options = json_array();
	for (const char *const *option = reading->options; *option; option++)
		json_array_append_new(options, json_string(*option));
	json_object_set_new(sensor, "options", options);
}

/* Home Assistant refuses a state of over 255 characters. */
static void add_explanation(const struct builder *builder, const struct reading *reading)
{
	char name[CONFIG_NAME_SIZE] = "";
	char title[CONFIG_NAME_SIZE] = "";
	char expression[TEMPLATE_SIZE] = "";
	const char *key = reading->key;

	text_append(name, sizeof(name), "%s_message", key);
	text_append(title, sizeof(title), "%s message", reading->title);
	text_append(expression, sizeof(expression),
		    "(value_json.%s.code ~ ': ' ~ value_json.%s.message)[:255] if value_json.%s "
		    "else 'OK'",
		    key, key, key);
	set_text(add_component(builder, name, "sensor", title, expression), "entity_category",
		 "diagnostic");
}

/* Its attributes have the code and the text of each fault, refusal and warning. */
static void add_events(const struct builder *builder)
{
	json_t *events = add_component(builder, "event", "event", "Event",
				       "{'event_type': value_json.event, 'code': value_json.code, "
				       "'message': value_json.message} | tojson");

	set_topic(builder->config, events, "state_topic", "event");
	json_object_set_new(events, "event_types",
			    json_pack("[s,s,s,s,s,s,s]", "fault", "latched", "recovered", "cleared",
				      "deadline", "refused", "warning"));
}

static void add_controls(const struct builder *builder)
{
	add_light(builder);
	FOR_EACH_BIT(setting, settings_offered(builder->config) & ~BIT(SETTING_BRIGHTNESS))
		add_setting(builder, setting);
	add_button(builder, "clear_fault", "Clear fault");
	disable_unless(add_button(builder, "resume", "Resume automatic control"),
		       reading_has_automation(builder->config));
}

/* Home Assistant ignores the whole message if one top-level key is unknown to it. */
json_t *discovery_describe(const struct config *config)
{
	const struct builder builder = { config, json_object() };
	char identifier[2 * CONFIG_NAME_SIZE] = "";

	if (!config->mqtt.read_only)
		add_controls(&builder);
	FOR_EACH_BIT(setting, config->mqtt.read_only ? settings_offered(config) : 0)
		add_setting_sensor(&builder, setting);
	for (size_t i = 0; i < reading_count; i++) {
		if (!readings[i].applies || readings[i].applies(config))
			add_reading(&builder, &readings[i]);
		if (readings[i].explains)
			add_explanation(&builder, &readings[i]);
	}

	add_events(&builder);

	text_append(identifier, sizeof(identifier), "paneld_%s", config->id);
	json_t *message = json_pack("{s:{s:[s],s:s,s:s,s:s,s:s*},s:{s:s,s:s},s:o,s:i}", "device",
				    "identifiers", identifier, "name", config->name, "model",
				    config->profile.model, "sw_version", PACKAGE_VERSION,
				    "serial_number", config->serial[0] ? config->serial : NULL,
				    "origin", "name", "paneld", "sw_version", PACKAGE_VERSION,
				    "components", builder.components, "qos", 1);

	set_text(json_object_get(message, "device"), "manufacturer",
		 config->profile.manufacturer[0] ? config->profile.manufacturer : NULL);
	set_topic(config, message, "availability_topic", "availability");
	return message;
}

json_t *discovery_describe_entity(const json_t *message, const json_t *component)
{
	json_t *entity = json_deep_copy(message);
	json_t *own = json_deep_copy(component);

	json_object_del(entity, "components");
	json_object_update_new(entity, own);
	json_object_del(entity, "platform");
	return entity;
}

void discovery_remember(json_t *known, const json_t *message)
{
	const char *name = NULL;
	json_t *component = NULL;

	json_object_foreach(json_object_get(message, "components"), name, component) {
		json_t *platform = json_object_get(component, "platform");

		if (json_is_string(platform) && json_object_size(component) > 1 &&
		    json_object_size(known) < DISCOVERY_MAX_KNOWN)
			json_object_set(known, name, platform);
	}
}

unsigned discovery_add_removals(json_t *message, json_t *known)
{
	json_t *components = json_object_get(message, "components");
	const char *name = NULL;
	json_t *platform = NULL;
	unsigned count = 0;

	json_object_foreach(known, name, platform) {
		if (json_object_get(components, name))
			continue;
		json_object_set_new(components, name, json_pack("{s:O}", "platform", platform));
		count++;
	}
	return count;
}
