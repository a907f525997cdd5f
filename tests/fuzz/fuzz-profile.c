/* A module's profile, with every signal wired. */
#include "lib/base/text.h"
#include "lib/config/load.h"
#include "tests/fuzz/support/rig.h"
#include "tests/fuzz/support/support.h"

#define RULES "[rules]\n"
#define PICK(words, state) (words)[(size_t)rand_r(state) % ARRAY_SIZE(words)]

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

static void invent_rule(char *line, size_t size, unsigned seed)
{
	static const char *const events[] = {
		"vcc on",         "vcc off",     "video on",     "video off",   "vbl on",
		"vbl off",        "pwm on",      "pwm off",      "blon on",     "blon off",
		"gv_mode change", "men on",      "ld_en change", "duty change", "fault check",
		"pin code",       "pin command", "i2c transfer", "mode change", "video valid",
		"picture valid",  "pg good",
	};
	static const char *const waits[] = { "0ms",      "5ms",       "400ms",  "60s",
					     "0ms..0ms", "1ms..40ms", "0ms..2s" };
	const char *from = PICK(events, &seed);
	const char *to = PICK(events, &seed);

	text_append(line, size, "R%u = %s -> %s, ", seed % 1000, from, to);
	text_append(line, size, "%s, assumed\n", PICK(waits, &seed));
}

/* Changed bytes seldom make a rule that parses, so one mutation in four adds a whole one. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
	uint8_t *at = memmem(data, size, RULES, strlen(RULES));
	char line[96] = "";

	if (!at || seed % 4 != 0 || size + sizeof(line) > max_size)
		return LLVMFuzzerMutate(data, size, max_size);
	invent_rule(line, sizeof(line), seed);

	const size_t length = strlen(line);
	at += strlen(RULES);
	memmove(at + length, at, size - (size_t)(at - data));
	memcpy(at, line, length); /* NOLINT(bugprone-not-null-terminated-result): mid-text */
	return size + length;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct config_request request = { .simulate = true };
	const struct config_texts texts = { .profile = input_decode(data, size) };
	struct error error = { "" };
	struct config config;

	if (!texts.profile)
		return 0;
	if (config_parse(&request, &texts, &config, &error) < 0)
		require_message(&error);
	else
		require_usable(&config);
	free(texts.profile);
	return 0;
}
