/* JSON-RPC 2.0 messages. Results are passed as JSON text, so that a caller can cache them. */
#pragma once

#include "protocol/buffer.h"

#define RPC_MAX_BYTES ((size_t)64 * 1024)
#define RPC_MAX_DEPTH 16
#define RPC_MAX_BATCH 128

enum rpc_code {
	RPC_PARSE_ERROR = -32700,
	RPC_INVALID_REQUEST = -32600,
	RPC_NO_METHOD = -32601,
	RPC_INVALID_PARAMS = -32602,
	RPC_INTERNAL_ERROR = -32603,
	RPC_NOT_SUPPORTED = -32001,
	RPC_FORBIDDEN = -32002,
	RPC_LATCHED = -32003,
	RPC_HARDWARE = -32004,
	RPC_NOT_PERMITTED = -32005,
	RPC_REPLACED = -32006,
};

struct rpc_problem {
	enum rpc_code code;
	char message[256]; /* ASCII */
};

/* All borrowed from the message. */
struct rpc_request {
	json_t *id; /* NULL for a notification */
	const char *method;
	json_t *params; /* may be NULL */
};

/* Parses any JSON text within the limits above. Returns NULL on failure. */
json_t *rpc_parse(const char *text, size_t length, struct rpc_problem *problem);

/* Returns NULL for a valid request; otherwise what is wrong, and sets the id for the error. */
const char *rpc_read_request(json_t *message, struct rpc_request *request);

void rpc_write_result(struct buffer *out, const json_t *id, const char *result);
void rpc_take_result(struct buffer *out, const json_t *id, struct buffer *result); /* empties it */
void rpc_write_error(struct buffer *out, const json_t *id, enum rpc_code code, const char *message);
void rpc_write_notification(struct buffer *out, const char *method, const char *params);
