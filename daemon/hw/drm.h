/*
 * The mode that a DRM connector sends, read without probing it.
 *
 * The card is open only during a reading, since the console returns only when the last process
 * closes it. Opening a card that has no master makes a process master for a moment, so it is not
 * opened while sysfs shows the connector off, nor while the console keeps a mode that is known.
 */
#pragma once

#include "lib/model/video.h"

/* What the last reading found. Zero it at the start, and for another connector. */
struct drm {
	struct video_mode mode;
	char modes[256];           /* the list in sysfs, which changes with the display */
	unsigned console_readings; /* consecutive readings with this mode and no master */
};

/* The name is as under /sys/class/drm, with or without "cardN-". */
int drm_check(const char *name, struct error *error);

/* It can block while a mode is being set. It fails if the connector sends no video. */
int drm_read(struct drm *drm, const char *name, struct video_mode *mode, struct error *error);
