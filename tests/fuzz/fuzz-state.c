/* The state file. */
#include "daemon/state/state-file.h"
#include "daemon/state/state-json.h"
#include "tests/fuzz/support/rig.h"
#include "tests/fuzz/support/support.h"

static void require_round_trip(const struct state *state)
{
	json_t *first = require_writable(state_to_json(state));
	struct error error;
	struct state again;

	if (state_from_json(&again, first, &error) < 0)
		FAIL(error.text);
	REQUIRE(!settings_differing(&state->panel.control.settings, &again.panel.control.settings));
	REQUIRE(state->panel.fault.latched == again.panel.fault.latched);

	json_t *second = require_writable(state_to_json(&again));
	REQUIRE(json_equal(first, second));
	json_decref(first);
	json_decref(second);
}

/* The file may have been written for another module. */
static void require_restorable(const struct panel_state *state, const struct config *config)
{
	struct rig rig;

	rig_init(&rig, config);
	panel_restore(&rig.panel, state, NULL);
	rig_settle(&rig);
	REQUIRE(state->fault.latched || state->control.overheated[0] || state->control.overheated[1]
			? !rig.panel.history.high
			: rig.panel.settled);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = input_text(data, size);
	json_t *value = state_file_salvage(text);
	struct error error = { "" };
	struct state state;

	free(text);
	if (state_from_json(&state, value, &error) < 0)
		require_message(&error);
	require_round_trip(&state);
	require_restorable(&state.panel, &module_get(size)->config);
	json_decref(value);
	return 0;
}
