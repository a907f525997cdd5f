/* Thermometers and light sensors in sysfs. */
#pragma once

#include "lib/base/error.h"
#include "lib/model/policy-config.h"

/*
 * Gives degrees Celsius or lux, and may block. `where` is a file's path, which may hold a '*', or
 * hwmon:NAME[:CHANNEL], iio:NAME[:CHANNEL] or thermal:TYPE. A channel is named as its files are,
 * or by its label; with none named, `sensor` decides which is read. It is looked up for each
 * reading, so a sensor may appear late, or disappear and return.
 */
int sensor_read(const char *where, enum sensor sensor, double *value, struct error *error);

/*
 * Finds the sensor as sensor_read does, but takes no reading, so it does not block. Returns -ENOENT
 * if it is missing, -ENOTUNIQ if several devices, channels or files match, and -EINVAL if what was
 * found does not give degrees or lux.
 */
int sensor_check(const char *where, enum sensor sensor, struct error *error);
