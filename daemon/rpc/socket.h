/* The socket's file, when systemd has not made it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

struct listening_socket {
	int fd;
	char path[108]; /* empty if systemd owns the file */
};

/*
 * Listens, for the owner and the group. A stale file is replaced, a live one never. The path may be
 * NULL for the default; that of a simulation needs no root.
 */
int socket_open(struct listening_socket *listening, const char *path, bool simulate,
		struct error *error);
void socket_close(const struct listening_socket *listening);
