/* One request, as a method sees it. */
#pragma once

#include "daemon/rpc/exchange.h"

#define CALL_PENDING 1

enum await {
	AWAIT_SETTLED,
	AWAIT_RELOAD,
};

struct call {
	struct api *api;
	struct origin *origin;
	json_t *params;     /* an object, or NULL */
	const char *result; /* JSON text; a method that leaves it NULL returns the status */
	struct buffer scratch;

	enum await awaits;
	struct change awaited;
	struct exchange *exchange;
	json_t *id;
	struct call *next;
};

/* Returns 0, CALL_PENDING to be answered later, or a negative errno. */
int method_call(struct call *call, const char *method, struct error *error);

/* Returns -EACCES if too many calls are waiting already. */
int call_check_room(const struct call *call, struct error *error);

/* Answers a call that was pending, and frees it. */
void call_resume(struct call *call, int code, const char *result, const struct error *error);
