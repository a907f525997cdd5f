/* Attributes in sysfs: one short value in each file. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The name is absolute, or relative to the folder `dir`. The text is trimmed. */
int sysfs_read(int dir, const char *name, char *text, size_t size);
int sysfs_read_number(int dir, const char *name, double *number);
int sysfs_write_number(int dir, const char *name, uint64_t number);

/*
 * Waits up to 5 s for udev to give a new file to paneld's user. `polls` starts at 0 and counts
 * across calls, so that one time limit can cover several files.
 */
int sysfs_wait_for_access(int dir, const char *name, unsigned *polls);

/* Whether the device in this folder is reached over I2C, SPI or USB, where a write can be lost. */
bool sysfs_is_on_serial_bus(const char *device);
