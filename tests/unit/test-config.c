#include <stdlib.h>
#include <unistd.h>

#include "daemon/hw/hw.h"
#include "lib/base/ini.h"
#include "lib/config/load.h"
#include "tests/unit/support/support.h"

#define HEAD "[panel]\nmodel = V460H1-LH9\n"
#define BLON HEAD "[wiring]\nblon = A\n"
#define WIRED BLON "pwm = c:0\n"
#define CLEAN(eol)                                                                                 \
	"[panel]" eol "model = V460H1-LH9" eol "id = lobby" eol "name = Café 😀" eol "[timing]" eol \
	"T5 = 600ms" eol

static int load_bytes(const void *bytes, size_t size, struct config *config, struct error *error)
{
	char path[] = "/tmp/paneld-test-XXXXXX";
	const struct config_request request = { .path = path,
						.profile_dir = SRCDIR "/config/panels",
						.simulate = true };
	const int fd = mkstemp(path);

	assert_true(fd >= 0);
	assert_int_equal(write(fd, bytes, size), size);
	close(fd);

	const int r = config_load(&request, config, NULL, error);
	unlink(path);
	return r < 0 ? r : board_check_wiring(config, error);
}

static void assert_means_clean(const void *bytes, size_t size)
{
	struct config config;
	struct error error;
	int64_t t5_us = 0;

	if (load_bytes(bytes, size, &config, &error) < 0)
		fail_msg("%s", error.text);
	for (unsigned i = 0; i < config.profile.rule_count; i++)
		if (strcmp(config.profile.rules[i].label, "T5") == 0)
			t5_us = config.profile.rules[i].min_us;
	assert_string_equal(config.id, "lobby");
	assert_string_equal(config.name, "Café 😀");
	assert_int_equal(t5_us, 600000);
}

static void untidy_files_mean_the_same(void **state)
{
	static const char *const texts[] = {
		CLEAN("\n"),
		CLEAN("\r\n"),
		CLEAN("\r"),
		CLEAN(" \t\n\t  "),
		CLEAN(" # why\n; and why not\n"),
		"\xef\xbb\xbf" CLEAN("\r\n"),
		"[ Panel ]\nMODEL=v460h1-lh9\nId: lobby\nNAME='Café 😀'\n[TIMING]\nt5 = 0.6 S",
	};
	char long_line[20000] = CLEAN("\n") "#";

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		assert_means_clean(texts[i], strlen(texts[i]));
	while (text_append(long_line, sizeof(long_line), " T5 = 1ms"))
		;
	assert_means_clean(long_line, strlen(long_line));
}

static void utf16_means_the_same(void **state)
{
	static const uint16_t units[] = u"\ufeff" CLEAN("\r\n");
	uint8_t bytes[sizeof(units)];

	for (unsigned big = 0; big <= 1; big++) {
		for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
			bytes[2 * i + big] = (uint8_t)units[i];
			bytes[2 * i + !big] = (uint8_t)(units[i] >> 8);
		}
		assert_means_clean(bytes, sizeof(bytes) - 2);
		assert_means_clean(bytes + 2, sizeof(bytes) - 4);
	}
}

static void errors_give_the_line_and_the_cause(void **state)
{
	static const char *const cases[][3] = {
		{ HEAD "on_strat = on", ":3:", "on_start" },
		{ HEAD "\r\n\r\n[mqtt]\rprot = 1", ":6:", "port" },
		{ HEAD "[mqqt]", ":3:", "mqtt" },
		{ HEAD "id = a\nid = b", ":4:", "id" },
		{ HEAD "id = a/b", ":3:", "topic" },
		{ HEAD "name = Screen #2", ":3:", "quotes" },
		{ HEAD "name = Caf\xe9", ":3:", "UTF-8" },
		{ HEAD "words", ":3:", "key = value" },
		{ "id = a", ":1:", "before any section" },
		{ HEAD "[mqtt]\nport = 65536", ":4:", "65535" },
		{ HEAD "[timing]\nT5 = 600", ":4:", "ms" },
		{ HEAD "[timing]\nTon = 329ms", ":4:", "only be lengthened" },
		{ HEAD "[timing]\nT2 = 51ms", ":4:", "rule T2" },
		{ HEAD "[backlight]\nduty_range = 19%..100%", ":4:", "20" },
		{ HEAD "[wiring]\nbloon = A", ":4:", "did you mean \"blon\"" },
		{ HEAD "[wiring]\nvcc = A\nblon = A\npwm = c:0", ":5:", "already" },
		{ HEAD "[wiring]\nblon = A\nVCC = A\npwm = c:0", ":5: VCC: ", "to blon already" },
		{ WIRED "status = A", ":6: status: ", "to blon already" },
		{ WIRED "i2c = A", ":6: i2c: ", "to blon already" },
		{ WIRED "vcc = B pull-up pull-down", ":6: vcc: ", "contradict" },
		{ WIRED "vcc = B inverted",
		  ":6: vcc: ", "one of: active-low, active-high, pull-up" },
		{ WIRED "i2c = B active-high", ":6: i2c: ", "takes no flags" },
		{ WIRED "status = B no-readback", ":6: status: ", "only a GPIO output" },
		{ BLON "i_pwm = B active-low", ":5: i_pwm: ", "takes no flags" },
		{ BLON "pwm = c:0 pull-up", ":5: pwm: ", "a PWM channel has no pull resistor" },
		{ BLON "pwm = c:0 no-readback", ":5: pwm: ", "only a GPIO output" },
		{ BLON "pwm = c", ":5: pwm: ", "write CHIP:CHANNEL" },
		{ BLON "pwm = :0", ":5: pwm: ", "write CHIP:CHANNEL" },
		{ BLON "pwm = c:0x", ":5: pwm: ", "write CHIP:CHANNEL" },
		{ HEAD "[wiring]\nblon = A", "lacks pwm", "external" },
	};
	struct config config;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(load_bytes(cases[i][0], strlen(cases[i][0]), &config, &error) < 0);
		assert_contains(error.text, "/tmp/paneld-test-");
		assert_contains(error.text, cases[i][1]);
		assert_contains(error.text, cases[i][2]);
	}
}

static void load_valid(const char *text, struct config *config)
{
	struct error error;

	if (load_bytes(text, strlen(text), config, &error) < 0)
		fail_msg("%s", error.text);
}

static void each_device_takes_its_own_flags_and_names(void **state)
{
	struct config config;

	load_valid(WIRED "vcc = B active-low pull-up no-readback", &config);
	load_valid(WIRED "status = B active-low pull-down", &config);
	load_valid(BLON "pwm = c:0 active-low", &config);
	/* One chip can have both a GPIO line 0 and a PWM channel 0. */
	load_valid(WIRED "vcc = c:0", &config);
}

static void only_the_meaning_of_a_wire_counts_as_hardware(void **state)
{
	static const char *const different[] = { WIRED "vcc = C", WIRED "vcc = B active-low",
						 WIRED "vcc = B pull-up",
						 WIRED "vcc = B no-readback" };
	struct config first;
	struct config second;

	load_valid(WIRED "vcc = B", &first);
	load_valid(WIRED "\nVCC = B active-high", &second);
	assert_true(config_same_hardware(&first, &second));
	for (size_t i = 0; i < ARRAY_SIZE(different); i++) {
		load_valid(different[i], &second);
		assert_false(config_same_hardware(&first, &second));
	}
}

/* Returns whether it was accepted. */
static bool try_password(const char *quote, const char *password)
{
	char text[2048] = HEAD "[mqtt]\nusername = u\n";
	struct config config;
	struct error error;

	assert_true(text_append(text, sizeof(text), "password = %s%s%s\n", quote, password, quote));
	if (load_bytes(text, strlen(text), &config, &error) < 0) {
		assert_contains(error.text, ":5:");
		assert_null(strstr(error.text, "s3cret"));
		return false;
	}
	assert_string_equal(config.mqtt.password, password);
	return true;
}

static void a_password_is_intact_or_refused(void **state)
{
	static const char *const awkward[] = { "#", ";", " ", "\t", "\"", "'", "\\",     "=",
					       ":", "[", "%", "$",  ",",  "é", "\u00a0", "“" };

	for (size_t i = 0; i < ARRAY_SIZE(awkward) * ARRAY_SIZE(awkward); i++) {
		const char *a = awkward[i / ARRAY_SIZE(awkward)];
		const char *b = awkward[i % ARRAY_SIZE(awkward)];
		char inside[32] = "";
		char around[32] = "";

		text_append(inside, sizeof(inside), "s3cret%s%sx", a, b);
		text_append(around, sizeof(around), "%ss3cret%s", a, b);
		try_password("", inside);
		assert_true(try_password("'", inside) + try_password("\"", inside) > 0);
		assert_true(try_password("'", around) + try_password("\"", around) > 0);
	}
}

static void a_long_password_is_never_cut(void **state)
{
	char password[INI_VALUE_SIZE + 1] = "";

	memset(password, 'x', INI_VALUE_SIZE - 1);
	assert_true(try_password("", password));
	password[INI_VALUE_SIZE - 1] = 'x';
	assert_false(try_password("", password));
}

/* A handover brings the config of the release before, which must keep the panel as it is. */
static void a_schedule_in_use_keeps_its_meaning(void **state)
{
	char text[] = "[schedule]\nmon 1:30-4:30; PH off\n[mqtt]\ngroups = north; south\n";
	struct config_texts texts = { 0 };
	struct config config;
	struct error error;

	assert_int_equal(
		config_load(&(struct config_request){ .simulate = true,
						      .model = "generic",
						      .profile_dir = SRCDIR "/config/panels" },
			    &config, &texts, &error),
		0);
	assert_int_equal(config_parse(&(struct config_request){ .simulate = true },
				      &(struct config_texts){ text, texts.profile }, &config,
				      &error),
			 0);
	config_texts_release(&texts);
	assert_int_equal(config.policy.schedule.count, 1);
	assert_int_equal(config.policy.schedule.entries[0].start.minutes, 90);
	assert_int_equal(config.mqtt.group_count, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(untidy_files_mean_the_same),
		cmocka_unit_test(utf16_means_the_same),
		cmocka_unit_test(errors_give_the_line_and_the_cause),
		cmocka_unit_test(each_device_takes_its_own_flags_and_names),
		cmocka_unit_test(only_the_meaning_of_a_wire_counts_as_hardware),
		cmocka_unit_test(a_password_is_intact_or_refused),
		cmocka_unit_test(a_long_password_is_never_cut),
		cmocka_unit_test(a_schedule_in_use_keeps_its_meaning),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
