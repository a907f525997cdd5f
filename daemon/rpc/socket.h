/* The socket's file, when systemd has not made it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

/* Where the socket goes when no path is given. A simulation needs no root, so it may go elsewhere.
 */
void socket_default_path(bool simulate, char *path, size_t size);

/* Returns a listening socket for its owner and group. A stale file is replaced, a live one never.
 */
int socket_listen(const char *path, struct error *error);
