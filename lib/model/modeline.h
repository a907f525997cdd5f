/* Video modes as text. */
#pragma once

#include "lib/model/video.h"

#define MODELINE_MAX_BYTES 1024

/* Takes what cvt prints or xorg.conf holds; comments, the keyword and the name may be left out. */
int modeline_parse(const char *text, struct video_mode *mode, struct error *error);

/* As 1920x1080@60.00. */
void modeline_name(const struct video_mode *mode, char *buffer, size_t size);

void modeline_write(const struct video_mode *mode, char *buffer, size_t size);

/* A device tree's panel-timing node. */
void modeline_write_node(const struct video_mode *mode, char *buffer, size_t size);
