/*
 * The X screen as it was before an output was switched off. X forgets the mode, rotation and
 * position of such an output. A file in $XDG_RUNTIME_DIR keeps them across a restart of panelctl.
 */
#pragma once

#include <limits.h>

#include "cli/video-switch/x-screen.h"

struct saved_layout {
	char path[PATH_MAX];      /* empty without $XDG_RUNTIME_DIR */
	char output[X_WORD_SIZE]; /* the one that was switched off; empty if nothing is saved */
	struct x_screen screen;   /* only the outputs that were on */
};

/* Each $DISPLAY and each value of --output, which may be NULL, has its own file. */
void saved_layout_load(struct saved_layout *saved, const char *output_option);

/* If the file cannot be written, the layout is still kept in memory. */
int saved_layout_store(struct saved_layout *saved, const struct x_screen *screen,
		       const char *output, struct error *error);
void saved_layout_forget(struct saved_layout *saved);
