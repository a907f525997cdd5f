/*
 * The input of check-mode, in every format. As a modeline it is also judged for each module; a
 * number alone is a frame rate to propose a mode for.
 */
#include "cli/modes/edid.h"
#include "cli/modes/mode-input.h"
#include "lib/base/text.h"
#include "lib/model/modeline.h"
#include "protocol/video-json.h"
#include "tests/fuzz/support/support.h"

static void require_round_trip(struct video_mode mode)
{
	char text[MODELINE_MAX_BYTES];
	struct video_mode again;
	struct error error;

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

static void require_modes(const uint8_t *data, size_t size)
{
	static struct mode_list list;
	struct error error = { "" };

	list.count = list.readable_count = 0;
	list.overflowed = false;
	list.entries[0] = (struct mode_entry){ .readable = false };
	if (mode_input_parse("input", (const char *)data, size, &list, &error) < 0) {
		require_message(&error);
		return;
	}
	REQUIRE(list.readable_count > 0);
	for (const struct mode_entry *entry = list.entries; entry < list.entries + list.count;
	     entry++) {
		REQUIRE(entry->source[0] && (entry->readable || entry->remark[0]));
		REQUIRE(text_is_utf8(entry->remark, strlen(entry->remark)));
		if (entry->readable)
			require_round_trip(entry->mode);
	}
}

/* A mutation seldom keeps the checksums right, and a block with a wrong one is not read. */
static void require_edid_modes(const uint8_t *data, size_t size)
{
	uint8_t *copy = malloc(size);

	REQUIRE(copy);
	memcpy(copy, data, size);
	for (size_t at = 0; at + EDID_BLOCK_BYTES <= size; at += EDID_BLOCK_BYTES) {
		unsigned sum = 0;

		for (size_t i = 0; i < EDID_BLOCK_BYTES - 1; i++)
			sum += copy[at + i];
		copy[at + EDID_BLOCK_BYTES - 1] = (uint8_t)(256 - sum % 256);
	}
	require_modes(copy, size);
	free(copy);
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
	require_modes(data, size);
	if (edid_has_header(data, size))
		require_edid_modes(data, size);
	return 0;
}
