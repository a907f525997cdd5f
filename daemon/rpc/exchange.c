#include "daemon/rpc/exchange.h"

#include <errno.h>
#include <stdlib.h>

#include "daemon/rpc/call.h"

#define MAX_WAITING 1024U
#define MAX_WAITING_PER_ORIGIN 128U

/* A batch is answered in one go, so the work that it can ask for is bounded by its reply. */
#define BATCH_MAX_REPLY_BYTES ((size_t)512 * 1024)

struct exchange {
	struct origin *origin; /* NULL once it is gone */
	struct buffer out;
	bool batch;
	unsigned holds; /* one while it is being read, and one for each pending call */
};

int exchange_refuse_read_only(struct error *error)
{
	return error_set(error, -EACCES,
			 "MQTT is read-only for this panel; use its socket, or remove read_only "
			 "from its config");
}

static enum rpc_code exchange_code(int error)
{
	static const struct {
		int error;
		enum rpc_code code;
	} codes[] = {
		{ -ENOSYS, RPC_NO_METHOD },      { -EINVAL, RPC_INVALID_PARAMS },
		{ -ENOENT, RPC_INVALID_PARAMS }, { -ENOTSUP, RPC_LACKING },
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
	if (exchange->origin)
		exchange->origin->reply(
			exchange->origin,
			exchange->out.length && !exchange->out.failed ? &exchange->out : NULL);
	buffer_release(&exchange->out);
	free(exchange);
}

int call_check_room(const struct call *call, struct error *error)
{
	if (call->api->waiting_count < MAX_WAITING &&
	    *call->origin->waiting < MAX_WAITING_PER_ORIGIN)
		return 0;
	return error_set(error, -EACCES,
			 "too many commands are waiting (the limit is %u for a connection and %u "
			 "in all); send it without \"wait\", or later",
			 MAX_WAITING_PER_ORIGIN, MAX_WAITING);
}

static int call_suspend(const struct call *call, struct error *error)
{
	struct call *kept = malloc(sizeof(*kept));
	struct call **end = &call->api->waiting;

	if (!kept)
		return error_set(error, -ENOMEM, "out of memory");
	*kept = (struct call){ .api = call->api,
			       .origin = call->origin,
			       .awaits = call->awaits,
			       .awaited = call->awaited,
			       .exchange = call->exchange,
			       .id = json_incref(call->id) };
	while (*end)
		end = &(*end)->next;
	*end = kept;
	kept->api->waiting_count++;
	++*kept->origin->waiting;
	kept->exchange->holds++;
	return CALL_PENDING;
}

void call_resume(struct call *call, int code, const char *result, const struct error *error)
{
	struct call **link = &call->api->waiting;

	while (*link != call)
		link = &(*link)->next;
	*link = call->next;
	call->api->waiting_count--;
	--*call->origin->waiting;
	answer(call->exchange, call->id, code, result, error);
	exchange_drop_hold(call->exchange);
	json_decref(call->id);
	free(call);
}

static int dispatch(struct call *call, const char *method, struct error *error)
{
	if (call->exchange->out.length > BATCH_MAX_REPLY_BYTES)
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
	struct call call = { .api = api,
			     .origin = exchange->origin,
			     .params = request.params,
			     .exchange = exchange,
			     .id = request.id };
	struct error error;

	if (problem) {
		rpc_write_error(next_answer(exchange), request.id, RPC_INVALID_REQUEST, problem);
		return;
	}

	int r = dispatch(&call, request.method, &error);
	if (r == CALL_PENDING) {
		r = request.id ? call_suspend(&call, &error) : 0;
		api->host.reconcile(api->host_data);
	}
	if (r != CALL_PENDING)
		answer(exchange, request.id, r, call.result ? call.result : api->status.data,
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
		api->host.reconcile(api->host_data);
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
	*exchange = (struct exchange){ .origin = origin, .holds = 1 };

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
	for (struct call *call = api->waiting, *next = NULL; call; call = next) {
		next = call->next;
		if (call->origin != origin)
			continue;
		call->exchange->origin = NULL;
		call_resume(call, 0, "null", NULL);
	}
}
