/* Finds a device of the kernel's backlight class. */
#pragma once

#include "lib/model/config.h"

/* `where` is a name under /sys/class/backlight, or "auto". An error lists the devices. */
int backlight_find(const char *where, char folder[CONFIG_PATH_SIZE], struct error *error);
