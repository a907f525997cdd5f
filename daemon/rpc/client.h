/* One connection to the socket. Nothing that it sends or leaves unread can hold up the loop. */
#pragma once

#include <sys/types.h>
#include <systemd/sd-event.h>

#include "daemon/rpc/api.h"

struct client;

/* Takes the descriptor. `done` must call client_free. */
struct client *client_new(sd_event *loop, struct api *api, int fd,
			  void (*done)(void *data, struct client *client), void *data);
void client_free(struct client *client);

/* These reach only a client that has subscribed. */
void client_send_status(struct client *client);
void client_send_event(struct client *client, const char *event);
