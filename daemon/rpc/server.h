/* JSON-RPC on a UNIX socket. */
#pragma once

#include <systemd/sd-event.h>

#include "daemon/rpc/api.h"

struct server;

/* Borrows a socket that is listening. */
int server_new(sd_event *loop, struct api *api, int fd, struct server **server);
void server_free(struct server *server);
