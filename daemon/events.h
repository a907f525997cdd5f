/* Sends events to the log and to clients, once the edges that were due have been made. */
#pragma once

#include "daemon/panel/panel.h"

struct events;

/* `publish` gets each event after it has been logged. */
struct events *events_new(struct event_sink publish);
void events_free(struct events *events);

/* Events that are sent here wait for events_flush. */
struct event_sink events_queue(struct events *events);

/* Sends those, and then one for each lasting condition, such as heat, that has begun or ended. */
void events_flush(struct events *events, const struct panel_status *status, bool needs_rest);

/* Sends one at once. */
void events_warn(const struct events *events, const char *code, const char *message);
