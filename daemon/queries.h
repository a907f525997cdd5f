/* Answers questions about the configs, for systemd and the package's scripts. */
#pragma once

#include "lib/config/load.h"

/* Returns 1 or 0, or a negative errno if the config is bad. */
int query_kernel_owned(const struct config_request *request, struct error *error);

/*
 * Whether no config in the folder of `config_path` names this device. The device is written as
 * systemd-backlight writes it: "backlight:NAME" or "leds:NAME".
 */
bool query_backlight_unused(const char *config_path, const char *device);
