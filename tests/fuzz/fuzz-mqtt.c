/* An MQTT command: what follows "set/" in the topic, a space, and the payload. */
#include "protocol/mqtt-command.h"
#include "tests/fuzz/support/rig.h"
#include "tests/fuzz/support/support.h"

static void require_round_trip(const struct change *change)
{
	json_t *object = json_object();
	struct command again;
	struct error error;

	settings_to_json(&change->settings, change->given, object);
	object = require_writable(object);
	if (command_from_json(&again, object, &error) < 0)
		FAIL(error.text);
	REQUIRE(again.change.given == change->given);
	REQUIRE(!(settings_differing(&again.change.settings, &change->settings) & change->given));
	json_decref(object);
}

static void require_all_or_nothing(const struct change *change, const struct config *config)
{
	struct error error = { "" };
	struct rig rig;

	rig_init(&rig, config);

	const struct settings before = *control_settings(&rig.panel.control);
	if (panel_set(&rig.panel, change, rig.now_us, &error) < 0) {
		require_message(&error);
		REQUIRE(!settings_differing(&before, control_settings(&rig.panel.control)));
		return;
	}
	REQUIRE(!(settings_differing(&before, control_settings(&rig.panel.control)) &
		  ~change->given));
	REQUIRE(!(settings_differing(&change->settings, control_settings(&rig.panel.control)) &
		  change->given));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const uint8_t *space = memchr(data, ' ', size);
	const size_t start = space ? (size_t)(space - data) + 1 : 0;
	char *key = start > 1 ? input_text(data, start - 1) : NULL;
	struct error error = { "" };
	struct command command;

	if (command_from_mqtt(&command, key, (const char *)data + start, size - start, &error) <
	    0) {
		require_message(&error);
	} else {
		REQUIRE(command.change.transition_us >= 0 && command.change.transition_us <= HOUR);
		REQUIRE(command.change.stagger_us >= 0 && command.change.stagger_us <= HOUR);
		require_round_trip(&command.change);
		require_all_or_nothing(&command.change, &module_get(size)->config);
	}
	free(key);
	return 0;
}
