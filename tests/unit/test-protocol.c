#include "protocol/jsonrpc.h"
#include "protocol/mqtt-command.h"
#include "protocol/topics.h"
#include "tests/unit/support/support.h"

static int parse_code(const char *text, size_t length)
{
	struct rpc_problem problem;
	json_t *value = rpc_parse(text, length, &problem);
	const int code = value ? 0 : problem.code;

	json_decref(value);
	return code;
}

static void rpc_refuses_what_is_not_json(void **state)
{
	static const char *const bad[] = { "", "{", "{}x", "\"\xff\"", "{\"a\":1,\"a\":2}" };

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_equal(parse_code(bad[i], strlen(bad[i])), -32700);
	assert_int_equal(parse_code("1\0", 2), -32700);
}

static void rpc_limits_are_exact(void **state)
{
	static const char quoted[] = "\"\\\"[[[[[[[[[[[[[[[[[[[[\"";
	static char text[RPC_MAX_BYTES + 1];

	for (size_t over = 0; over <= 1; over++) {
		const size_t depth = RPC_MAX_DEPTH + over;

		memset(text, ' ', sizeof(text));
		text[0] = '1';
		assert_int_equal(parse_code(text, RPC_MAX_BYTES + over), over ? -32600 : 0);
		memset(text, '[', depth);
		memset(text + depth, ']', depth);
		assert_int_equal(parse_code(text, 2 * depth), over ? -32600 : 0);
	}
	assert_int_equal(parse_code(quoted, strlen(quoted)), 0);
}

#define REQUEST(members) "{\"jsonrpc\":\"2.0\",\"method\":\"m\"" members "}"

static void rpc_answers_under_the_right_id(void **state)
{
	static const struct {
		const char *text, *id;
		bool valid;
	} cases[] = {
		{ REQUEST(""), NULL, true },
		{ REQUEST(",\"id\":null"), "null", true },
		{ REQUEST(",\"id\":\"a\\n\""), "\"a\\n\"", true },
		{ REQUEST(",\"id\":9007199254740993"), "9007199254740993", true },
		{ REQUEST(",\"id\":0.30000000000000004"), "0.30000000000000004", true },
		{ REQUEST(",\"id\":true"), "null", false },
		{ REQUEST(",\"id\":7,\"params\":1"), "7", false },
		{ "{\"jsonrpc\":\"1.0\",\"method\":\"m\",\"id\":7}", "7", false },
		{ "{\"jsonrpc\":\"2.0\",\"method\":1}", "null", false },
		{ "1", "null", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		json_t *message = json_loads(cases[i].text, JSON_DECODE_ANY, NULL);
		struct rpc_request request;
		struct buffer out = { 0 };
		char expected[128] = "";

		assert_int_equal(!rpc_read_request(message, &request), cases[i].valid);
		assert_int_equal(!request.id, !cases[i].id);
		if (cases[i].id) {
			text_append(expected, sizeof(expected),
				    "{\"jsonrpc\":\"2.0\",\"id\":%s,\"result\":1}", cases[i].id);
			rpc_write_result(&out, request.id, "1");
			assert_string_equal(out.data, expected);
		}
		buffer_release(&out);
		json_decref(message);
	}
}

static void rpc_errors_keep_text_as_text(void **state)
{
	struct buffer out = { 0 };

	rpc_write_error(&out, json_null(), RPC_LATCHED, "\"}\n");
	assert_string_equal(out.data, "{\"jsonrpc\":\"2.0\",\"id\":null,\"error\":"
				      "{\"code\":-32003,\"message\":\"\\\"}\\n\"}}");
	buffer_release(&out);
}

static void topics_are_made_and_taken_apart(void **state)
{
	static const char *const topics[] = { [SCOPE_PANEL] = "a/b/allee/set/power",
					      [SCOPE_GROUP] = "a/b/group/allee/set/power",
					      [SCOPE_ALL] = "a/b/all/set/power" };
	static const char *const foreign[] = { "a/bc/x/set", "a/b", "a/b/x", "a/b/group/x", "" };
	char topic[TOPIC_SIZE];
	enum topic_scope found;

	for (enum topic_scope scope = SCOPE_PANEL; scope <= SCOPE_ALL; scope++) {
		topic_make(topic, "a/b", scope, "allee", "set/power");
		assert_string_equal(topic, topics[scope]);
		assert_string_equal(topic_leaf(topic, "a/b", &found), "set/power");
		assert_int_equal(found, scope);
	}
	for (size_t i = 0; i < ARRAY_SIZE(foreign); i++)
		assert_null(topic_leaf(foreign[i], "a/b", &found));
}

static void replies_go_only_where_they_do_no_harm(void **state)
{
	static const char *const good[] = { "me/1", "a/b/x/rpc/reply", "a/b/x/settled", "hat/x" };
	static const char *const bad[] = { "",
					   "me/#",
					   "me/+/1",
					   "$SYS/x",
					   "ha/status",
					   "a/b/x/set",
					   "a/b/x/state",
					   "a/b/all/rpc",
					   "a/b/group/g/set/power" };
	char topic[TOPIC_SIZE + 1] = "";

	for (size_t i = 0; i < ARRAY_SIZE(good); i++)
		assert_true(topic_takes_replies(good[i], "a/b", "ha"));
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_false(topic_takes_replies(bad[i], "a/b", "ha"));
	for (size_t length = 1; length <= TOPIC_SIZE; length++) {
		topic[length - 1] = 'x';
		assert_int_equal(topic_takes_replies(topic, "a/b", "ha"), length < TOPIC_SIZE);
	}
}

static void a_dimmer_at_zero_keeps_the_brightness(void **state)
{
	struct command command;
	struct error error;

	assert_int_equal(command_from_mqtt(&command, "dimmer", "0", 1, &error), 0);
	assert_int_equal(command.change.given, BIT(SETTING_POWER));
	assert_int_equal(command.change.settings.values[SETTING_POWER], POWER_OFF);
	assert_int_equal(command_from_mqtt(&command, "dimmer", "0.2", 3, &error), 0);
	assert_int_equal(command.change.settings.values[SETTING_POWER], POWER_ON);
	assert_int_equal(command.change.settings.values[SETTING_BRIGHTNESS], 1);
}

static void mqtt_commands_are_read_as_sent(void **state)
{
	static const struct {
		const char *key, *payload;
		enum setting setting;
		int32_t value;
		int64_t transition_us;
	} cases[] = {
		{ "power", "ON", SETTING_POWER, POWER_ON, 0 },
		{ "power", "false", SETTING_POWER, POWER_OFF, 0 },
		{ "power", " \"Standby\"\r\n", SETTING_POWER, POWER_STANDBY, 0 },
		{ "brightness", "39.6", SETTING_BRIGHTNESS, 40, 0 },
		{ "brightness", "40 %", SETTING_BRIGHTNESS, 40, 0 },
		{ NULL, "{\"state\":\"ON\",\"transition\":0.5}", SETTING_POWER, POWER_ON, 500000 },
		{ "dimmer", "ON", SETTING_POWER, POWER_ON, 0 },
		{ NULL, "OFF", SETTING_POWER, POWER_OFF, 0 },
		{ NULL, "{\"blank\":\"ON\",\"transition\":\"2\"}", SETTING_BLANK, 1, 2000000 },
		{ NULL, "{\"brightness\":1}", SETTING_BRIGHTNESS, 1, 0 },
	};
	struct command command;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(command_from_mqtt(&command, cases[i].key, cases[i].payload,
						   strlen(cases[i].payload), &error),
				 0);
		assert_int_equal(command.change.given, BIT(cases[i].setting));
		assert_int_equal(command.change.settings.values[cases[i].setting], cases[i].value);
		assert_int_equal(command.change.transition_us, cases[i].transition_us);
	}
}

static void bad_mqtt_commands_say_what_would_do(void **state)
{
	static const char *const cases[][3] = {
		{ "power", "", "standby" },
		{ "power", "2", "standby" },
		{ "brightness", "101", "1-100" },
		{ "brightness", "nan", "1-100" },
		{ "brightnes", "40", "did you mean \"brightness\"" },
		{ "dimmer", "101", "0-100" },
		{ NULL, "[]", "set/KEY" },
		{ NULL, "{\"brightness\":null}", "1-100" },
		{ NULL, "{\"state\":\"ON\",\"power\":\"off\"}", "send one" },
		{ NULL, "{\"transition\":-1}", "seconds" },
	};
	struct command command;
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(command_from_mqtt(&command, cases[i][0], cases[i][1],
					      strlen(cases[i][1]), &error) < 0);
		assert_contains(error.text, cases[i][2]);
	}
	assert_int_equal(command_from_mqtt(&command, "power", "on\0x", 4, &error), -EINVAL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rpc_refuses_what_is_not_json),
		cmocka_unit_test(rpc_limits_are_exact),
		cmocka_unit_test(rpc_answers_under_the_right_id),
		cmocka_unit_test(rpc_errors_keep_text_as_text),
		cmocka_unit_test(topics_are_made_and_taken_apart),
		cmocka_unit_test(replies_go_only_where_they_do_no_harm),
		cmocka_unit_test(a_dimmer_at_zero_keeps_the_brightness),
		cmocka_unit_test(mqtt_commands_are_read_as_sent),
		cmocka_unit_test(bad_mqtt_commands_say_what_would_do),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
