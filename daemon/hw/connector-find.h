/* Finds a DRM connector in sysfs. */
#pragma once

#include <limits.h>

#include "lib/base/error.h"

/* The name is "LVDS-1" or "card0-LVDS-1". The folder's own name is always of the second form. */
int connector_find(const char *name, char folder[PATH_MAX], struct error *error);
