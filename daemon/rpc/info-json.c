#include "daemon/rpc/info-json.h"

#include "lib/config/rules.h"
#include "lib/model/dimming.h"
#include "protocol/settings-json.h"

static json_t *number(double value)
{
	const json_int_t whole = (json_int_t)value;

	return (double)whole == value ? json_integer(whole) : json_real(value);
}

static json_t *describe_setting(const struct config *config, enum setting which)
{
	static const char *const types[] = { [TYPE_CHOICE] = "choice",
					     [TYPE_INTEGER] = "integer",
					     [TYPE_BOOLEAN] = "boolean",
					     [TYPE_NUMBER_CHOICE] = "choice",
					     [TYPE_WINDOWS] = "windows" };
	const struct setting_info *info = &setting_table[which];
	json_t *setting =
		json_pack("{s:s,s:s}", "type", types[info->type], "summary", info->summary);

	if (info->choices)
		json_object_set_new(setting, "values", setting_choices_to_json(which));
	if (setting_takes_numbers(config, which)) {
		json_object_set_new(setting, "min", json_integer(info->min));
		json_object_set_new(setting, "max", json_integer(info->max));
	}
	return setting;
}

static json_t *describe_settings(const struct config *config)
{
	json_t *settings = json_object();

	FOR_EACH_BIT(i, settings_offered(config))
		json_object_set_new(settings, setting_table[i].key, describe_setting(config, i));
	return settings;
}

static json_t *describe_signals(const struct profile *profile, const unsigned *signals,
				unsigned count)
{
	json_t *names = json_array();

	for (unsigned i = 0; i < count; i++)
		if (!profile->signals[signals[i]].implicit)
			json_array_append_new(names,
					      json_string(profile->signals[signals[i]].name));
	return names;
}

static json_t *describe_set(const struct profile *profile, signal_set signals)
{
	json_t *names = json_array();

	FOR_EACH_BIT(signal, signals)
		json_array_append_new(names, json_string(profile->signals[signal].name));
	return names;
}

static json_t *describe_kinds(const struct profile *profile)
{
	json_t *kinds = json_object();

	for (unsigned i = 0; i < profile->signal_count; i++)
		if (!profile->signals[i].implicit)
			json_object_set_new(
				kinds, profile->signals[i].name,
				json_string(signal_kind_names[profile->signals[i].kind]));
	return kinds;
}

static json_t *describe_rise_times(const struct profile *profile)
{
	json_t *times = json_object();

	for (unsigned i = 0; i < profile->signal_count; i++)
		if (profile->signals[i].rise_us)
			json_object_set_new(
				times, profile->signals[i].name,
				number((double)profile->signals[i].rise_us / MILLISECOND));
	return times;
}

static json_t *describe_reset_register(const struct profile *profile)
{
	const struct function *mode = &profile->functions[SETTING_MODE];

	return mode->resets && mode->by_register ? json_integer(mode->command) : json_null();
}

static json_t *describe_groups(const struct mqtt_config *mqtt)
{
	json_t *names = json_array();

	for (unsigned i = 0; i < mqtt->group_count; i++)
		json_array_append_new(names, json_string(mqtt->groups[i]));
	return names;
}

static json_t *describe_span(struct span span, double unit)
{
	return json_pack("[o,o]", number(span.min / unit), number(span.max / unit));
}

static json_t *describe_video(const struct video_limits *video)
{
	if (!video->width)
		return json_null();

	json_t *rates = json_array();
	for (unsigned i = 0; i < video->rate_count; i++)
		json_array_append_new(rates, describe_span(video->rates_hz[i], 1));
	return json_pack("{s:i,s:i,s:i,s:o,s:o,s:o,s:o}", "width", video->width, "height",
			 video->height, "pixels_per_clock", video->pixels_per_clock, "clock_mhz",
			 describe_span(video->clock_hz, 1e6), "horizontal_total",
			 describe_span(video->horizontal_total, 1), "vertical_total",
			 describe_span(video->vertical_total, 1), "frame_rates", rates);
}

static json_t *describe_limits(const struct profile *profile)
{
	const struct backlight *backlight = &profile->backlight;
	const struct duty_range range = dimming_range(backlight);

	return json_pack("{s:o,s:o,s:I,s:I}", "duty_min", number((double)range.min / DUTY_FULL),
			 "duty_max", number((double)range.max / DUTY_FULL), "pwm_hz",
			 (json_int_t)backlight->frequency_hz, "transition_s",
			 (json_int_t)(TRANSITION_MAX_US / SECOND));
}

static json_t *describe_rule(const struct config *config, const struct rule *rule)
{
	char from[256];
	char to[256];

	profile_describe_events(&config->profile, rule->from, from, sizeof(from));
	profile_describe_events(&config->profile, rule->to, to, sizeof(to));
	return json_pack(
		"{s:s,s:s,s:s,s:o,s:o,s:s,s:b,s:b,s:b,s:I}", "label", rule->label, "from", from,
		"to", to, "min_ms", number((double)rule->min_us / MILLISECOND), "max_ms",
		rule->max_us == NEVER ? json_null() : number((double)rule->max_us / MILLISECOND),
		"source", rule->assumed ? "assumed" : "datasheet", "enforced",
		rule_is_enforced(config, rule), "min_enforced",
		rule_minimum_is_enforced(config, rule), "timeout",
		rule->max_is_timeout && rule->max_us != NEVER, "since_us",
		(json_int_t)rule->since_us);
}

static json_t *describe_rules(const struct config *config)
{
	json_t *rules = json_array();

	for (unsigned i = 0; i < config->profile.rule_count; i++)
		json_array_append_new(rules, describe_rule(config, &config->profile.rules[i]));
	return rules;
}

json_t *info_to_json(const struct config *config, bool simulated)
{
	const struct profile *profile = &config->profile;
	json_t *info =
		json_pack("{s:s,s:s,s:s,s:s,s:s,s:b}", "id", config->id, "name", config->name,
			  "model", profile->model, "description", profile->description, "version",
			  PACKAGE_VERSION, "simulated", simulated);

	json_object_set_new(info, "serial",
			    config->serial[0] ? json_string(config->serial) : json_null());
	json_object_set_new(info, "manufactured",
			    config->manufactured[0] ? json_string(config->manufactured)
						    : json_null());
	json_object_set_new(info, "groups", describe_groups(&config->mqtt));
	json_object_set_new(info, "read_only", json_boolean(config->mqtt.read_only));
	json_object_set_new(info, "settings", describe_settings(config));
	json_object_set_new(info, "sequence",
			    describe_signals(profile, profile->steps, profile->step_count));
	json_object_set_new(info, "code_pins",
			    describe_signals(profile, profile->code_pins, profile->code_pin_count));
	json_object_set_new(info, "wired", describe_set(profile, config->wiring.wired));
	json_object_set_new(info, "kernel_owned", json_boolean(config_is_kernel_owned(config)));
	json_object_set_new(info, "rise_ms", describe_rise_times(profile));
	json_object_set_new(info, "signals", describe_kinds(profile));
	json_object_set_new(info, "standby",
			    describe_signals(profile, profile->steps, profile->standby_steps));
	json_object_set_new(info, "reset_pins", describe_set(profile, profile->reset_pins));
	json_object_set_new(info, "reset_register", describe_reset_register(profile));
	json_object_set_new(info, "limits", describe_limits(profile));
	json_object_set_new(info, "video", describe_video(&profile->video));
	json_object_set_new(info, "rules", describe_rules(config));
	return info;
}
