/* The log: the journal under systemd, standard error otherwise. Writing to it never blocks. */
#pragma once

#include <syslog.h>

#include "lib/base/util.h"

/* Until log_start and after log_stop, lines are written directly. */
int log_start(void);
void log_stop(void);

/* The priority is one of syslog's. Safe from any thread. */
void log_print(int priority, const char *format, ...) PRINTF(2);
