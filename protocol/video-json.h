/* The answer of video.check, which panelctl also gives offline. */
#pragma once

#include <jansson.h>

#include "lib/model/profile.h"

/* Checks the modeline. If that is NULL, proposes a mode for the frame rate. */
int video_report(const struct profile *profile, const char *modeline, double rate_hz, bool stereo,
		 json_t **report, struct error *error);
