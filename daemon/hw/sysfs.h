/* Attributes in sysfs: one short value a file. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The name counts from the folder `dir`, or is absolute. The text comes back trimmed. */
int sysfs_read(int dir, const char *name, char *text, size_t size);
int sysfs_read_number(int dir, const char *name, double *number);
int sysfs_write_number(int dir, const char *name, uint64_t number);

/* Whether the device in this folder is reached over I2C, SPI or USB, where a write can be lost. */
bool sysfs_is_on_serial_bus(const char *device);
