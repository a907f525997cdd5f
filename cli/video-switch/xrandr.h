/* Switches one output of an X server off and on with xrandr, and keeps its layout. */
#pragma once

#include <stdbool.h>

#include "lib/base/error.h"

struct xrandr;

/* Borrows the name. With NULL it takes the only or the primary output. NULL: out of memory. */
struct xrandr *xrandr_new(const char *output_name);
void xrandr_free(struct xrandr *xrandr);

/* Returns 1 if it switched the output, and 0 if the output was in that state already. */
int xrandr_switch(struct xrandr *xrandr, bool on, int64_t deadline_us, struct error *error);
