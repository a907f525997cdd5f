/* The X screen and its outputs, as xrandr reports them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/base/error.h"

#define X_MAX_OUTPUTS 32
#define X_WORD_SIZE 64

/* Each text is in the form that xrandr's option takes. Those after `on` are empty while it is off.
 */
struct x_output {
	char name[X_WORD_SIZE];
	bool connected, primary;
	bool on;
	char mode[X_WORD_SIZE], rate[X_WORD_SIZE], position[X_WORD_SIZE];
	char rotation[X_WORD_SIZE], reflection[X_WORD_SIZE];
	char transform[4 * X_WORD_SIZE];
};

struct x_screen {
	char size[X_WORD_SIZE];
	struct x_output outputs[X_MAX_OUTPUTS];
	size_t output_count;
};

int x_screen_query(struct x_screen *screen, int64_t deadline_us, struct error *error);

/* Returns NULL if there is none of that name. */
const struct x_output *x_screen_find(const struct x_screen *screen, const char *name);
