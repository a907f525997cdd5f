/* The status, events and the schedule as JSON. docs/rpc.md lists the keys. */
#pragma once

#include "daemon/rpc/host.h"
#include "protocol/buffer.h"

void status_to_json(const struct api_host *host, const struct panel_status *panel,
		    const struct mqtt_status *mqtt, struct buffer *out);
json_t *event_to_json(const struct panel_event *event);

/* The result of schedule.get. */
json_t *schedule_report(const struct panel *panel, int64_t time_s);
