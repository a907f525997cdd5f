/* What clients are told, as JSON. docs/rpc.md lists the keys. */
#pragma once

#include "daemon/rpc/api.h"

void describe_status(const struct api *api, struct buffer *status);
void describe_policy(const struct api *api, struct buffer *status);
json_t *describe_schedule(const struct api *api);
json_t *describe_info(const struct api *api);
json_t *describe_event(const struct panel_event *event);

/* Written straight to text: building thousands of objects would hold up the loop. */
void describe_trace(const struct api *api, struct buffer *out);
