/* A blocking JSON-RPC connection to paneld, with one call at a time. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "lib/base/error.h"

struct rpc_client;

/* Gets the parameters of each notification, borrowed. An error ends the call or the listening. */
typedef int notification_handler(void *data, const char *method, json_t *params,
				 struct error *error);

/* Borrows the path, and does not connect yet. Returns NULL when out of memory. */
struct rpc_client *rpc_client_new(const char *path);
void rpc_client_free(struct rpc_client *client);

/* The next call connects again. */
void rpc_client_disconnect(struct rpc_client *client);

void rpc_client_set_handler(struct rpc_client *client, notification_handler *handler, void *data);

/*
 * Borrows params, which may be NULL. The caller owns the result, an object. Returns -ENOTCONN if
 * the daemon is absent, disconnects or does not answer, and -EREMOTE with its message if it
 * refuses.
 */
int rpc_client_call(struct rpc_client *client, const char *method, json_t *params, json_t **result,
		    struct error *error);

/* Passes one notification to the handler, and returns 1. Without `wait`, 0 says that none came. */
int rpc_client_receive(struct rpc_client *client, bool wait, struct error *error);

/* Passes notifications to the handler until something fails. */
int rpc_client_listen(struct rpc_client *client, struct error *error);
