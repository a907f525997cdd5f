/* One device on a Linux I2C bus. It is never probed: an empty transfer is illegal to the module. */
#pragma once

#include "lib/model/config.h"
#include "protocol/twowire.h"

/* Returns the descriptor. */
int i2c_open(const char *path, uint32_t address, struct error *error);

/* It can block for a second. */
int i2c_transfer(int fd, struct frame *frame, bool read);

/* What the device tree says, or 0 if it is silent. */
uint32_t i2c_rate_hz(const char *path);
