/* A config file, for the module that it names or else for any. */
#include "lib/config/load.h"
#include "lib/model/dimming.h"
#include "tests/fuzz/support/rig.h"
#include "tests/fuzz/support/support.h"

static const struct module *choose_module(const char *text)
{
	for (size_t i = 0; i < MODULE_COUNT; i++)
		if (strstr(text, module_get(i)->config.profile.model))
			return module_get(i);
	return module_get(strlen(text));
}

static void require_datasheet_kept(const struct profile *given, const struct profile *used)
{
	REQUIRE(used->rule_count == given->rule_count);
	for (unsigned i = 0; i < given->rule_count; i++)
		REQUIRE(given->rules[i].assumed ||
			(used->rules[i].min_us >= given->rules[i].min_us &&
			 used->rules[i].max_us <= given->rules[i].max_us));
	REQUIRE(given->backlight.own_driver ||
		(used->backlight.min_duty == given->backlight.min_duty &&
		 used->backlight.max_duty == given->backlight.max_duty));
	REQUIRE(dimming_range(&used->backlight).min >= given->backlight.min_duty &&
		dimming_range(&used->backlight).max <= given->backlight.max_duty);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct config_request request = { .path = "paneld.conf", .simulate = true };
	char *text = input_decode(data, size);
	struct error error = { "" };
	struct config config;

	if (!text)
		return 0;

	const struct module *module = choose_module(text);
	if (config_parse(&request, &(struct config_texts){ text, module->text }, &config, &error) <
	    0) {
		require_message(&error);
	} else {
		require_datasheet_kept(&module->config.profile, &config.profile);
		require_usable(&config);
	}
	free(text);
	return 0;
}
