/* Keeps the panel told of its DRM connector's mode. DRM sends no event for that, so it polls. */
#pragma once

#include "daemon/driver.h"

struct connector;

int connector_new(struct driver *driver, struct connector **connector);
void connector_free(struct connector *connector);

/* Follows the panel's config; call driver_run afterwards. */
void connector_configure(struct connector *connector);
