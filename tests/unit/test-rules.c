#include "lib/config/load.h"
#include "lib/config/profile-file.h"
#include "lib/config/rules.h"
#include "tests/unit/support/support.h"

static int parse(const char *rules, struct error *error)
{
	char text[1024] = "[module]\nmodel = X\n"
			  "[signals]\na = output\nb = output\nc = output\nlamp = output\n"
			  "[sequence]\nstandby = a, b, c\non = lamp\n[rules]\n";
	struct profile profile;

	text_append(text, sizeof(text), "%s", rules);
	return profile_parse("x.conf", text, &profile, error);
}

static void contradictions_name_their_rules(void **state)
{
	static const char *const cases[][3] = {
		{ "R1 = a on -> b on, 2s..1s, assumed", "rule R1", "above its maximum" },
		{ "R1 = a off -> b off, 1s, assumed", "rule R1", "[sequence]" },
		{ "R1 = a on -> b on, 1s, assumed\nR2 = b on -> a on, 1s, assumed", "rule R1",
		  "rule R2" },
		{ "R1 = c on -> lamp on, 1s..2s, assumed", "rule R1", "may rest" },
		{ "R1 = a off -> a on, 1s..2s, assumed", "rule R1", "may rest" },
		{ "R1 = a on -> b on, 30ms, assumed\nR2 = b on -> c on, 21ms, assumed\n"
		  "R3 = a on -> c on, 0..50ms, assumed",
		  "rule R3", "R1, R2" },
		{ "R1 = c off -> b off, 60ms, assumed\nR2 = c off -> a off, 0..50ms, assumed",
		  "rule R2", "minimums of R1" },
		{ "R1 = a on -> z on, 1s, assumed", "x.conf:12", "R1" },
		{ "R1 = a on -> b on, 1s", "x.conf:12", "write a rule as" },
	};
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(parse(cases[i][0], &error) < 0);
		assert_contains(error.text, cases[i][1]);
		assert_contains(error.text, cases[i][2]);
	}
}

static void minimums_may_fill_a_maximum_exactly(void **state)
{
	struct error error;

	assert_int_equal(parse("R1 = a on -> b on, 30ms, assumed\n"
			       "R2 = b on -> c on, 20ms, assumed\n"
			       "R3 = a on -> c on, 0..50ms, assumed",
			       &error),
			 0);
}

/* Takes a config as from a predecessor, so that it is there even if a rule is refused. */
static int prepare(const char *rules, const char *wiring, struct config *config,
		   struct error *error)
{
	char profile[2048] =
		"[module]\nmodel = X\n[signals]\na = output\nb = output\nrail = output\n"
		"lamp = output\np = pin, high\nq = pin, low\nx = pin, high\ny = pin, low\n"
		"z = pin, high\nlock = link, good high\nerr = fault, good low\ntwi = bus\n"
		"duty = pin, low\n[sequence]\nstandby = a, pins, b\non = rail, lamp\ncode = x, y, "
		"z\n"
		"[functions]\nmode = pin q, register 0x0b, resets\n[bus]\naddress = "
		"0x20\n[rules]\n";
	char text[256] = "";

	text_append(profile, sizeof(profile), "R = %s, 5ms, assumed", rules);
	if (wiring)
		text_append(text, sizeof(text), "[wiring]\na = A\nb = B\nlamp = L\n%s", wiring);
	assert_int_equal(config_parse(&(struct config_request){ .simulate = true },
				      &(struct config_texts){ text, profile }, config, error),
			 0);
	return rules_prepare(config, error);
}

static void a_rule_that_cannot_be_kept_is_refused(void **state)
{
	static const char *const cases[][2] = {
		{ "fault check -> lamp off", "no wait can start there" },
		{ "a on or picture valid -> lamp on", "no wait can start there" },
		{ "b on -> video valid", "cannot delay an input" },
		{ "video valid -> b on", "wait for valid video" },
		{ "video valid -> i2c transfer", "wait for valid video" },
		{ "i2c transfer -> lamp on", "does not wait for commands" },
		{ "mode change -> lamp on", "does not wait for commands" },
		{ "pin command -> p on", "does not wait for commands" },
		{ "i2c transfer -> lamp off", "without waiting for the bus" },
		{ "x on -> z on", "move together" },
		{ "x on -> pin command", "move together" },
		{ "a on -> z change", "move together" },
		{ "a off -> p off", "order in [sequence]" },
		{ "b on -> p change", "order in [sequence]" },
		{ "b on -> pin code", "order in [sequence]" },
		{ "lamp on -> i2c transfer", "order in [sequence]" },
		{ "a on or lamp on -> b on", "order in [sequence]" },
		{ "a change -> b change", "order in [sequence]" },
		{ "q on -> p on", "order of [signals]" },
		{ "a on -> duty change", "rename the signal" },
	};
	struct config config;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_refused(prepare(cases[i][0], NULL, &config, &error), -EINVAL, cases[i][1]);
		assert_contains(error.text, "rule R");
		assert_false(rule_is_enforced(&config, &config.profile.rules[0]));
	}
}

static void a_rule_is_enforced_as_far_as_it_is_wired(void **state)
{
	static const struct {
		const char *rule, *wiring;
		bool enforced;
	} cases[] = {
		{ "video valid -> rail on", NULL, true },
		{ "i2c transfer -> a off or p change or pin command", NULL, true },
		{ "p change or q change -> p change or q change", NULL, true },
		{ "a on -> x change or y change or z change", NULL, true },
		{ "lamp off -> p change", NULL, true },
		{ "b on or video valid -> lamp on", "", true },
		{ "mode change -> lamp on", "q = Q", true },
		{ "mode change -> lamp on", "", false },
		{ "video valid -> b on", "", false },
		{ "a off -> p off", "", false },
		{ "b on or rail on -> lamp on", "", false },
		{ "b on -> rail on or lamp on", "", false },
	};
	struct config config;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(prepare(cases[i].rule, cases[i].wiring, &config, &error), 0);
		assert_int_equal(rule_is_enforced(&config, &config.profile.rules[0]),
				 cases[i].enforced);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(contradictions_name_their_rules),
		cmocka_unit_test(minimums_may_fill_a_maximum_exactly),
		cmocka_unit_test(a_rule_that_cannot_be_kept_is_refused),
		cmocka_unit_test(a_rule_is_enforced_as_far_as_it_is_wired),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
