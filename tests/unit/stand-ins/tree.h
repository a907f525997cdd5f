/*
 * A private folder that stands in for /sys and /dev. The linker redirects the glob, open and
 * sysfs calls of daemon/hw to it; see TREE_WRAPS in Makefile.am.
 */
#pragma once

#include "lib/base/util.h"

/* cmocka's setup and teardown. */
int tree_make(void **state);
int tree_remove(void **state);
#define IN_TREE(test) cmocka_unit_test_setup_teardown(test, tree_make, tree_remove)

/* The real path of one in the tree. It lasts until the next call of any function here. */
const char *tree_path(const char *path);

/* Both make the folders on the way. */
void tree_put(const char *path, const char *text);
void tree_link(const char *path, const char *target);

/* A chip with two channels that behaves as the kernel's does. */
void tree_add_pwm_chip(const char *chip, const char *device);

/* The writes to attributes since the last call, as "period=5 enable=1". */
const char *tree_writes(void);

/* Writes to attributes of this name fail from now on. NULL ends the failures. */
void tree_refuse(const char *name, int code);
