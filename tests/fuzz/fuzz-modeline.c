/* A modeline, judged for each module; a number alone is a frame rate to propose a mode for. */
#include "lib/base/text.h"
#include "lib/model/modeline.h"
#include "protocol/video-json.h"
#include "tests/fuzz/support/support.h"

static void require_round_trip(struct video_mode mode)
{
	char text[MODELINE_MAX_BYTES];
	struct video_mode again;
	struct error error;

	/* Flags are not written: only a legal mode is shown, and that is progressive. */
	mode.progressive = true;
	modeline_write(&mode, text, sizeof(text));
	if (modeline_parse(text, &again, &error) < 0)
		FAIL(error.text);
	REQUIRE(video_same_mode(&mode, &again));
}

static void require_report(const struct profile *profile, const char *text, bool stereo)
{
	double rate_hz = 0;
	const bool proposing = text_to_number(text, &rate_hz, NULL);
	struct error error = { "" };
	json_t *report = NULL;

	if (video_report(profile, proposing ? NULL : text, rate_hz, stereo, &report, &error) < 0) {
		require_message(&error);
		return;
	}
	report = require_writable(report);

	const bool ok = json_is_true(json_object_get(report, "ok"));
	REQUIRE(ok == (json_array_size(json_object_get(report, "problems")) == 0));
	REQUIRE(ok || !proposing);
	json_decref(report);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = input_text(data, size);
	struct error error = { "" };
	struct video_mode mode;

	if (modeline_parse(text, &mode, &error) < 0)
		require_message(&error);
	else
		require_round_trip(mode);
	for (size_t i = 0; i < MODULE_COUNT; i++) {
		require_report(&module_get(i)->config.profile, text, false);
		require_report(&module_get(i)->config.profile, text, true);
	}
	free(text);
	return 0;
}
