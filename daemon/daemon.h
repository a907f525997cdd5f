/* The running daemon: one event loop that joins the panel, its hardware and its clients. */
#pragma once

#include "daemon/options.h"

/* Returns when the panel is down after SIGTERM or SIGINT, or on a failure to start. */
int daemon_run(const struct options *options, struct error *error);
