/* Video modes as text. */
#pragma once

#include "lib/model/video.h"

#define MODELINE_MAX_BYTES 1024
#define MODELINE_MAX_PIXELS 65535
#define MODELINE_MAX_CLOCK_MHZ 100000

/* Takes what cvt prints or xorg.conf holds; comments, the keyword and the name may be left out. */
int modeline_parse(const char *text, struct video_mode *mode, struct error *error);

/* Takes the active size, the sync's start and end, and the total, if they are whole and rise. */
bool modeline_read_axis(const double numbers[4], struct video_axis *axis);

/* As 1920x1080@60.00. */
void modeline_name(const struct video_mode *mode, char *buffer, size_t size);

/* Any mode that is not progressive gets the flag "interlace". */
void modeline_write(const struct video_mode *mode, char *buffer, size_t size);

/* A device tree's panel-timing node. */
void modeline_write_node(const struct video_mode *mode, char *buffer, size_t size);
