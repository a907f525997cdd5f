#include "daemon/rpc/exchange.h"

#include <errno.h>
#include <stdlib.h>

/* A batch is answered in one go, so the work that it can ask for is bounded by its reply. */
#define BATCH_MAX_REPLY_BYTES ((size_t)512 * 1024)

struct exchange {
	struct api *api;
	struct origin *origin;
	bool cancelled; /* the origin is going away */
	struct buffer out;
	bool batch;
	unsigned holds; /* one while it is being read, and one for each pending call */
};

static enum rpc_code exchange_code(int error)
{
	static const struct {
		int error;
		enum rpc_code code;
	} codes[] = {
		{ -ENOSYS, RPC_NO_METHOD },      { -EINVAL, RPC_INVALID_PARAMS },
		{ -ENOENT, RPC_INVALID_PARAMS }, { -ENOTSUP, RPC_NOT_SUPPORTED },
		{ -EPERM, RPC_FORBIDDEN },       { -ENOTRECOVERABLE, RPC_LATCHED },
		{ -EIO, RPC_HARDWARE },          { -EACCES, RPC_NOT_PERMITTED },
		{ -ECANCELED, RPC_REPLACED },
	};

	for (size_t i = 0; i < ARRAY_SIZE(codes); i++)
		if (codes[i].error == error)
			return codes[i].code;
	return RPC_INTERNAL_ERROR;
}

static struct buffer *next_answer(struct exchange *exchange)
{
	if (exchange->batch)
		buffer_add(&exchange->out, exchange->out.length ? "," : "[");
	return &exchange->out;
}

static void answer(struct exchange *exchange, const json_t *id, int code, const char *result,
		   const struct error *error)
{
	if (id && code < 0)
		rpc_write_error(next_answer(exchange), id, exchange_code(code), error->text);
	else if (id)
		rpc_write_result(next_answer(exchange), id, result);
}

static void exchange_drop_hold(struct exchange *exchange)
{
	if (--exchange->holds > 0)
		return;
	if (exchange->batch && exchange->out.length)
		buffer_add(&exchange->out, "]");
	if (!exchange->cancelled)
		exchange->origin->reply(
			exchange->origin,
			exchange->out.length && !exchange->out.failed ? &exchange->out : NULL);
	buffer_release(&exchange->out);
	free(exchange);
}

/* A request that is answered later. */
struct pending {
	struct exchange *exchange;
	json_t *id;
};

static void on_wait_ended(void *data, int code, const struct error *error)
{
	struct pending *pending = data;
	struct exchange *exchange = pending->exchange;

	exchange->cancelled |= code == -ESHUTDOWN;
	--*exchange->origin->waiting;
	answer(exchange, pending->id, code, api_status(exchange->api), error);
	exchange_drop_hold(exchange);
	json_decref(pending->id);
	free(pending);
}

static int suspend(struct exchange *exchange, struct wait wait, json_t *id, struct error *error)
{
	struct pending *pending = malloc(sizeof(*pending));

	wait.owner = exchange->origin;
	wait.connection = exchange->origin->waiting;
	wait.ended = on_wait_ended;
	wait.data = pending;
	if (!pending || waits_add(api_waits(exchange->api), &wait) < 0) {
		free(pending);
		return error_set(error, -ENOMEM, "out of memory");
	}
	*pending = (struct pending){ exchange, json_incref(id) };
	++*exchange->origin->waiting;
	exchange->holds++;
	return CALL_PENDING;
}

static int dispatch(const struct exchange *exchange, struct call *call, const char *method,
		    struct error *error)
{
	if (exchange->out.length > BATCH_MAX_REPLY_BYTES)
		return error_set(error, -EACCES,
				 "the reply to this batch has passed the limit of %zu KiB; send "
				 "the rest apart",
				 BATCH_MAX_REPLY_BYTES / 1024);
	return method_call(call, method, error);
}

static void handle(struct api *api, struct exchange *exchange, json_t *message)
{
	struct rpc_request request;
	const char *problem = rpc_read_request(message, &request);
	struct call call = { .api = api, .origin = exchange->origin, .params = request.params };
	struct error error;

	if (problem) {
		rpc_write_error(next_answer(exchange), request.id, RPC_INVALID_REQUEST, problem);
		return;
	}

	int r = dispatch(exchange, &call, request.method, &error);
	if (r == CALL_PENDING) {
		r = request.id ? suspend(exchange, call.wait, request.id, &error) : 0;
		api_run_panel(api);
	}
	if (r == 0 && request.id && call.result && call.result == call.scratch.data)
		rpc_take_result(next_answer(exchange), request.id, &call.scratch);
	else if (r != CALL_PENDING)
		answer(exchange, request.id, r, call.result ? call.result : api_status(api),
		       &error);
	buffer_release(&call.scratch);
}

static void handle_batch(struct api *api, struct exchange *exchange, json_t *batch)
{
	const size_t size = json_array_size(batch);
	struct error error;

	if (size == 0 || size > RPC_MAX_BATCH) {
		error_set(&error, 0, "a batch holds 1 to %d requests, and this one has %zu",
			  RPC_MAX_BATCH, size);
		rpc_write_error(&exchange->out, json_null(), RPC_INVALID_REQUEST, error.text);
		return;
	}
	exchange->batch = true;
	for (size_t i = 0; i < size; i++) {
		handle(api, exchange, json_array_get(batch, i));
		/* An edge that has come due meanwhile does not wait for the rest. */
		api_run_panel(api);
	}
}

void exchange_start(struct api *api, struct origin *origin, const char *text, size_t length)
{
	struct exchange *exchange = malloc(sizeof(*exchange));
	struct rpc_problem problem;

	if (!exchange) {
		origin->reply(origin, NULL);
		return;
	}
	*exchange = (struct exchange){ .api = api, .origin = origin, .holds = 1 };

	json_t *message = rpc_parse(text, length, &problem);
	if (!message)
		rpc_write_error(&exchange->out, json_null(), problem.code, problem.message);
	else if (json_is_array(message))
		handle_batch(api, exchange, message);
	else
		handle(api, exchange, message);
	json_decref(message);
	exchange_drop_hold(exchange);
}

void exchange_forget(struct api *api, const struct origin *origin)
{
	waits_cancel(api_waits(api), origin);
}
