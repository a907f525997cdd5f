/* A blocking JSON-RPC connection to paneld, with one call at a time. */
#pragma once

#include <jansson.h>

#include "lib/base/error.h"

struct client;

/* Gets the parameters of each notification, borrowed. An error ends the call or the listening. */
typedef int notification_handler(void *data, const char *method, json_t *params,
				 struct error *error);

/* Borrows the path, and does not connect yet. Returns NULL when out of memory. */
struct client *client_new(const char *path);
void client_free(struct client *client);

void client_set_handler(struct client *client, notification_handler *handler, void *data);

/*
 * Borrows params, which may be NULL. The caller owns the result, an object. Returns -ENOTCONN if
 * the daemon is absent, leaves or stays silent, and -EREMOTE with its message if it refuses.
 */
int client_call(struct client *client, const char *method, json_t *params, json_t **result,
		struct error *error);

/* Hands notifications to the handler until something fails. */
int client_listen(struct client *client, struct error *error);
