/* Changes a config's sequence for "backlight = NAME", where the kernel drives PWM and enable. */
#pragma once

#include "lib/model/config.h"

#define KERNEL_BACKLIGHT_KEY "backlight"

/* Adds the signal that stands for the kernel's backlight. Returns its index. */
int kernel_backlight_add_signal(struct profile *profile, struct error *error);

/*
 * If that signal is wired, it becomes one dimming step in place of the PWM and the enable, and the
 * rules of those two apply to it. The waits between the two are left to the kernel.
 */
int kernel_backlight_replace_steps(struct config *config, struct error *error);
