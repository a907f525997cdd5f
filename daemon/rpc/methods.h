/* The table of JSON-RPC methods. */
#pragma once

#include "daemon/rpc/api.h"
#include "daemon/rpc/origin.h"

#define CALL_PENDING 1

/* One request, as a method sees it. */
struct call {
	struct api *api;
	struct origin *origin;
	json_t *params;     /* an object, or NULL */
	const char *result; /* JSON text; a method that leaves it NULL returns the status */
	struct buffer scratch;
	struct wait wait; /* with CALL_PENDING: its kind and change */
};

/* Returns 0, CALL_PENDING to be answered later, or a negative errno. */
int method_call(struct call *call, const char *method, struct error *error);

int method_refuse_read_only(struct error *error);
