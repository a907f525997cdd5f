/* Gives the panel the readings of the sensors. */
#pragma once

#include "daemon/inputs/input.h"

struct sensor_reader;

int sensor_reader_new(const struct input_setup *setup, struct sensor_reader **reader);
void sensor_reader_free(struct sensor_reader *reader);

/* Follows the panel's config. It does not call `changed`. */
void sensor_reader_configure(struct sensor_reader *reader);
