#include "protocol/jsonrpc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* jansson's own limit is 2048 levels, and is fixed when jansson is built. */
static bool is_too_deep(const char *text, size_t length)
{
	bool in_string = false;
	int depth = 0;

	for (size_t i = 0; i < length && depth <= RPC_MAX_DEPTH; i++) {
		if (text[i] == '"')
			in_string = !in_string;
		else if (in_string)
			i += text[i] == '\\';
		else
			depth += (text[i] == '[' || text[i] == '{') -
				 (text[i] == ']' || text[i] == '}');
	}
	return depth > RPC_MAX_DEPTH;
}

static void describe_syntax(const json_error_t *error, struct rpc_problem *problem)
{
	const enum json_error_code code = json_error_code(error);

	if (code == json_error_numeric_overflow || code == json_error_null_character) {
		problem->code = RPC_INVALID_REQUEST;
		snprintf(problem->message, sizeof(problem->message),
			 "at byte %d: numbers must fit 64 signed bits, and strings may not hold "
			 "\\u0000",
			 error->position);
		return;
	}
	snprintf(problem->message, sizeof(problem->message),
		 "this is not valid JSON at byte %d: %s", error->position, error->text);
	for (char *c = problem->message; *c; c++)
		if (*c < ' ' || *c > '~')
			*c = '?';
}

json_t *rpc_parse(const char *text, size_t length, struct rpc_problem *problem)
{
	json_error_t error;
	json_t *value = NULL;

	problem->code = RPC_INVALID_REQUEST;
	if (length > RPC_MAX_BYTES) {
		snprintf(problem->message, sizeof(problem->message),
			 "the message is longer than the limit of %zu bytes; send a shorter one",
			 RPC_MAX_BYTES);
	} else if (is_too_deep(text, length)) {
		snprintf(problem->message, sizeof(problem->message),
			 "the JSON is nested deeper than the limit of %d levels; flatten it",
			 RPC_MAX_DEPTH);
	} else if (memchr(text, '\0', length)) {
		problem->code = RPC_PARSE_ERROR;
		snprintf(problem->message, sizeof(problem->message),
			 "the message holds a NUL byte; send JSON as UTF-8");
	} else {
		problem->code = RPC_PARSE_ERROR;
		value = json_loadb(text, length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &error);
		if (!value)
			describe_syntax(&error, problem);
	}
	return value;
}

const char *rpc_read_request(json_t *message, struct rpc_request *request)
{
	const char *version = json_string_value(json_object_get(message, "jsonrpc"));
	json_t *id = json_object_get(message, "id");
	const bool good_id = json_is_string(id) || json_is_number(id) || json_is_null(id);

	*request = (struct rpc_request){
		.id = good_id ? id : json_null(),
		.method = json_string_value(json_object_get(message, "method")),
		.params = json_object_get(message, "params"),
	};
	if (!json_is_object(message))
		return "a request is an object, such as "
		       "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"panel.status\"}";
	if (id && !good_id)
		return "\"id\" must be a string, a number or null";
	if (!version || strcmp(version, "2.0") != 0)
		return "a request needs \"jsonrpc\":\"2.0\"";
	if (!request->method)
		return "a request needs \"method\", a string";
	if (request->params && !json_is_object(request->params) && !json_is_array(request->params))
		return "\"params\" must be an object, or be left out";
	request->id = id;
	return NULL;
}

static void write_head(struct buffer *out, const json_t *id)
{
	char number[32];

	buffer_add(out, "{\"jsonrpc\":\"2.0\",\"id\":");
	if (!json_is_real(id)) {
		buffer_add_json(out, id);
		return;
	}
	/* The response must have exactly the same number, which may need 17 digits. */
	snprintf(number, sizeof(number), "%.15g", json_real_value(id));
	if (strtod(number, NULL) != json_real_value(id))
		snprintf(number, sizeof(number), "%.17g", json_real_value(id));
	buffer_add(out, number);
}

void rpc_write_result(struct buffer *out, const json_t *id, const char *result)
{
	write_head(out, id);
	buffer_add(out, ",\"result\":");
	buffer_add(out, result);
	buffer_add(out, "}");
}

void rpc_take_result(struct buffer *out, const json_t *id, struct buffer *result)
{
	write_head(out, id);
	buffer_add(out, ",\"result\":");
	buffer_take(out, result);
	buffer_add(out, "}");
}

void rpc_write_error(struct buffer *out, const json_t *id, enum rpc_code code, const char *message)
{
	json_t *error = json_pack("{s:i,s:s}", "code", code, "message", message);

	write_head(out, id);
	buffer_add(out, ",\"error\":");
	buffer_add_json(out, error);
	buffer_add(out, "}");
	json_decref(error);
}

void rpc_write_notification(struct buffer *out, const char *method, const char *params)
{
	buffer_add(out, "{\"jsonrpc\":\"2.0\",\"method\":\"");
	buffer_add(out, method);
	buffer_add(out, "\",\"params\":");
	buffer_add(out, params);
	buffer_add(out, "}");
}
